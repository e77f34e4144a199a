import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import djmoney.models.fields
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import contracts.networks.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("invoices", "0001_initial"),
        ("networks", "0001_initial"),
        ("supply", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Entry",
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
                            ("invoice", "Invoice"),
                            ("payment", "Payment"),
                            ("return", "Returned payment"),
                            ("refund", "Refund"),
                            ("fee", "Reminder fee"),
                            ("write_off", "Write-off"),
                            ("opening", "Opening balance"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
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
                ("due_on", models.DateField(null=True, verbose_name="due on")),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="note")),
                ("credit_applied", models.DecimalField(decimal_places=2, default=0, max_digits=14)),
                (
                    "booked_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="booked by",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="supply.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="invoices.invoice",
                        verbose_name="invoice",
                    ),
                ),
                (
                    "reverses",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversals",
                        to="payments.entry",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "entry",
                "verbose_name_plural": "entries",
                "ordering": ["date", "pk"],
            },
        ),
        migrations.CreateModel(
            name="BankFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="file")),
                ("content", models.BinaryField()),
                (
                    "uploaded_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="uploaded"
                    ),
                ),
                ("imported_on", models.DateField(null=True, verbose_name="imported on")),
                ("problems", models.TextField(blank=True, verbose_name="problems")),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="uploaded by",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bank_files",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank file",
                "verbose_name_plural": "bank files",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Collection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "message_id",
                    models.CharField(max_length=35, unique=True, verbose_name="message ID"),
                ),
                ("created_on", models.DateField(verbose_name="created on")),
                ("collect_on", models.DateField(verbose_name="collection date")),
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
                ("xml", models.TextField()),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="collections",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "direct debit file",
                "verbose_name_plural": "direct debit files",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Creditor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "identifier",
                    models.CharField(
                        help_text="Your bank applies for it on your behalf.",
                        max_length=35,
                        verbose_name="creditor ID",
                    ),
                ),
                (
                    "utility",
                    models.OneToOneField(
                        editable=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="creditor",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "creditor ID",
                "verbose_name_plural": "creditor IDs",
            },
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True)),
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
                (
                    "credit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="used_for",
                        to="payments.entry",
                    ),
                ),
                (
                    "debt",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settled_by",
                        to="payments.entry",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalCreditor",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "identifier",
                    models.CharField(
                        help_text="Your bank applies for it on your behalf.",
                        max_length=35,
                        verbose_name="creditor ID",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical creditor ID",
                "verbose_name_plural": "historical creditor IDs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMandate",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        max_length=35,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9][A-Za-z0-9.+-]*\\Z",
                                "Use letters, digits and . + - only.",
                            )
                        ],
                        verbose_name="mandate reference",
                    ),
                ),
                ("holder", models.CharField(max_length=70, verbose_name="account holder")),
                (
                    "iban",
                    models.CharField(
                        max_length=42,
                        validators=[contracts.networks.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "bic",
                    models.CharField(
                        blank=True,
                        max_length=11,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?\\Z"
                            )
                        ],
                        verbose_name="BIC",
                    ),
                ),
                ("signed_on", models.DateField(verbose_name="signed on")),
                (
                    "last_day",
                    models.DateField(
                        blank=True,
                        help_text="Fill in when it is revoked.",
                        null=True,
                        verbose_name="valid through",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical SEPA mandate",
                "verbose_name_plural": "historical SEPA mandates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Mandate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        max_length=35,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9][A-Za-z0-9.+-]*\\Z",
                                "Use letters, digits and . + - only.",
                            )
                        ],
                        verbose_name="mandate reference",
                    ),
                ),
                ("holder", models.CharField(max_length=70, verbose_name="account holder")),
                (
                    "iban",
                    models.CharField(
                        max_length=42,
                        validators=[contracts.networks.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "bic",
                    models.CharField(
                        blank=True,
                        max_length=11,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?\\Z"
                            )
                        ],
                        verbose_name="BIC",
                    ),
                ),
                ("signed_on", models.DateField(verbose_name="signed on")),
                (
                    "last_day",
                    models.DateField(
                        blank=True,
                        help_text="Fill in when it is revoked.",
                        null=True,
                        verbose_name="valid through",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="supply.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "SEPA mandate",
                "verbose_name_plural": "SEPA mandates",
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="entry",
            name="mandate",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="entries",
                to="payments.mandate",
            ),
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("booked_on", models.DateField(verbose_name="booked on")),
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
                (
                    "method",
                    models.CharField(
                        choices=[("bank", "Bank"), ("cash", "Cash")],
                        default="bank",
                        max_length=10,
                        verbose_name="paid by",
                    ),
                ),
                ("is_reversal", models.BooleanField(default=False, verbose_name="reversal")),
                (
                    "reference",
                    models.CharField(
                        blank=True, db_index=True, max_length=35, verbose_name="payment reference"
                    ),
                ),
                (
                    "party",
                    models.CharField(blank=True, max_length=140, verbose_name="payer or payee"),
                ),
                (
                    "party_iban",
                    models.CharField(blank=True, db_index=True, max_length=34, verbose_name="IBAN"),
                ),
                ("text", models.CharField(blank=True, max_length=500, verbose_name="message")),
                ("end_to_end_id", models.CharField(blank=True, db_index=True, max_length=35)),
                ("bank_id", models.CharField(blank=True, max_length=70)),
                ("entry_id", models.CharField(blank=True, max_length=70)),
                ("entry_total", models.DecimalField(decimal_places=2, max_digits=14, null=True)),
                ("lump_of", models.PositiveIntegerField(default=0)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "To be assigned"),
                            ("assigned", "Assigned"),
                            ("returned", "Returned"),
                            ("set_aside", "Set aside"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="note")),
                (
                    "customer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="supply.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="payments.bankfile",
                        verbose_name="bank file",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
                "ordering": ["-booked_on", "-pk"],
            },
        ),
        migrations.AddField(
            model_name="entry",
            name="payment",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="entries",
                to="payments.payment",
            ),
        ),
        migrations.CreateModel(
            name="DirectDebit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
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
                ("end_to_end_id", models.CharField(max_length=35, unique=True)),
                (
                    "collection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="debits",
                        to="payments.collection",
                    ),
                ),
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="direct_debit",
                        to="invoices.invoice",
                        verbose_name="invoice",
                    ),
                ),
                (
                    "mandate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debits",
                        to="payments.mandate",
                        verbose_name="SEPA mandate",
                    ),
                ),
                (
                    "payment",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="direct_debit",
                        to="payments.payment",
                    ),
                ),
            ],
            options={
                "verbose_name": "direct debit",
                "verbose_name_plural": "direct debits",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="OpenItem",
            fields=[
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="open_item",
                        serialize=False,
                        to="payments.entry",
                    ),
                ),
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
                        verbose_name="open amount",
                    ),
                ),
                ("due_on", models.DateField(null=True, verbose_name="due on")),
                ("since", models.DateField()),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="open_items",
                        to="supply.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "invoice",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="open_item",
                        to="invoices.invoice",
                        verbose_name="invoice",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="open_items",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "open item",
                "verbose_name_plural": "open items",
                "ordering": ["due_on", "pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.UniqueConstraint(
                fields=("utility", "reference"),
                name="mandate_reference_once",
                violation_error_message="Another mandate has this reference.",
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("last_day", None), ("last_day__gte", models.F("signed_on")), _connector="OR"
                ),
                name="mandate_ends_after_start",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(fields=["utility", "booked_on", "id"], name="payments_by_date"),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(fields=["utility", "status"], name="payments_by_status"),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount", 0), _negated=True), name="payment_not_zero"
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["utility", "date", "id"], name="entries_by_date"),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "invoice")),
                fields=("invoice",),
                name="invoice_booked_once",
            ),
        ),
        migrations.AddIndex(
            model_name="openitem",
            index=models.Index(
                fields=["utility", "due_on", "entry"], name="open_items_by_due_date"
            ),
        ),
    ]
