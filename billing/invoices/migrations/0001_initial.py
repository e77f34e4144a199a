import django.db.models.deletion
import djmoney.models.fields
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("networks", "0001_initial"),
        ("supply", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Invoice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("settlement", "Settlement"),
                            ("advance", "Advance invoice"),
                            ("one_off", "Invoice"),
                            ("credit_note", "Credit note"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("draft", "Draft"), ("issued", "Issued")],
                        default="draft",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("period_start", models.DateField(verbose_name="from")),
                ("period_end", models.DateField(verbose_name="to")),
                ("note", models.TextField(blank=True, verbose_name="note")),
                ("locale", models.CharField(max_length=5)),
                ("sender_copy", models.JSONField()),
                ("recipient_copy", models.JSONField()),
                ("supply_copy", models.JSONField(null=True)),
                ("inputs_copy", models.JSONField(null=True)),
                ("vat_copy", models.JSONField()),
                ("next_advances_copy", models.JSONField(default=list)),
                (
                    "net_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "net",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2, default_currency="CHF", max_digits=14, verbose_name="net"
                    ),
                ),
                (
                    "vat_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "vat",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2, default_currency="CHF", max_digits=14, verbose_name="VAT"
                    ),
                ),
                (
                    "rounding_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "rounding",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2,
                        default_currency="CHF",
                        max_digits=14,
                        verbose_name="rounding",
                    ),
                ),
                (
                    "total_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "total",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2,
                        default_currency="CHF",
                        max_digits=14,
                        verbose_name="total",
                    ),
                ),
                (
                    "before_advances_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "before_advances",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2,
                        default_currency="CHF",
                        max_digits=14,
                        verbose_name="amount before advances",
                    ),
                ),
                (
                    "kwh",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        verbose_name="consumption in kWh",
                    ),
                ),
                ("series", models.CharField(blank=True, max_length=10)),
                ("sequence", models.PositiveIntegerField(null=True)),
                ("number", models.CharField(blank=True, max_length=20, verbose_name="number")),
                (
                    "reference",
                    models.CharField(blank=True, max_length=27, verbose_name="payment reference"),
                ),
                ("issued_on", models.DateField(null=True, verbose_name="issued on")),
                ("due_on", models.DateField(null=True, verbose_name="due on")),
                (
                    "cancels",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credit_note",
                        to="invoices.invoice",
                        verbose_name="cancels",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoices",
                        to="supply.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoices",
                        to="supply.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="issued by",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoices",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice",
                "verbose_name_plural": "invoices",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="InvoiceLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("kind", models.CharField(max_length=30)),
                ("text", models.CharField(blank=True, max_length=200)),
                ("period_start", models.DateField()),
                ("period_end", models.DateField()),
                ("quantity", models.DecimalField(decimal_places=6, max_digits=15, null=True)),
                ("price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("unit", models.CharField(blank=True, max_length=20)),
                (
                    "amount_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "amount",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2,
                        default_currency="CHF",
                        max_digits=14,
                        verbose_name="amount",
                    ),
                ),
                ("vat_percent", models.DecimalField(decimal_places=2, max_digits=4, null=True)),
                ("fixed_vat", models.DecimalField(decimal_places=2, max_digits=14, null=True)),
                ("workings", models.JSONField()),
                (
                    "deducts",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deductions",
                        to="invoices.invoice",
                    ),
                ),
                (
                    "flex_stage",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rebates",
                        to="supply.flexstage",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="invoices.invoice",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="NumberSeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=10)),
                ("last", models.PositiveIntegerField(default=0)),
                ("last_issued_on", models.DateField(null=True)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="number_series",
                        to="networks.utility",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                condition=models.Q(("status", "draft")), fields=["utility"], name="invoice_drafts"
            ),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(fields=["utility", "-id"], name="invoices_newest_first"),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(fields=["reference"], name="invoices_by_reference"),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "issued")),
                fields=("utility", "number"),
                name="invoice_number_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "settlement"), ("status", "draft")),
                fields=("contract", "period_start"),
                name="one_draft_per_period",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("number", ""), ("sequence", None), ("status", "draft")),
                    models.Q(
                        ("issued_on__isnull", False),
                        ("sequence__isnull", False),
                        ("status", "issued"),
                    ),
                    _connector="OR",
                ),
                name="numbered_when_issued",
            ),
        ),
        migrations.AddIndex(
            model_name="invoiceline",
            index=models.Index(
                condition=models.Q(("flex_stage__isnull", False)),
                fields=["flex_stage"],
                name="lines_by_flex_stage",
            ),
        ),
        migrations.AddIndex(
            model_name="invoiceline",
            index=models.Index(
                condition=models.Q(("deducts__isnull", False)),
                fields=["deducts"],
                name="lines_by_deducts",
            ),
        ),
        migrations.AddConstraint(
            model_name="numberseries",
            constraint=models.UniqueConstraint(fields=("utility", "name"), name="series_once"),
        ),
    ]
