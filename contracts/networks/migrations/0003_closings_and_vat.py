import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("networks", "0002_smallest_reminder"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalutility",
            name="reminder_fee_vat",
            field=models.CharField(
                choices=[
                    ("usual", "With VAT in Switzerland, without in Austria"),
                    ("taxable", "With VAT"),
                    ("exempt", "Without VAT"),
                ],
                default="usual",
                help_text="The VAT is part of the fee. Fees that are already booked do not change.",
                max_length=10,
                verbose_name="VAT on reminder fees",
            ),
        ),
        migrations.AddField(
            model_name="historicalutility",
            name="vat_changes",
            field=models.JSONField(
                default=list, editable=False, verbose_name="changes of VAT registration"
            ),
        ),
        migrations.AddField(
            model_name="utility",
            name="reminder_fee_vat",
            field=models.CharField(
                choices=[
                    ("usual", "With VAT in Switzerland, without in Austria"),
                    ("taxable", "With VAT"),
                    ("exempt", "Without VAT"),
                ],
                default="usual",
                help_text="The VAT is part of the fee. Fees that are already booked do not change.",
                max_length=10,
                verbose_name="VAT on reminder fees",
            ),
        ),
        migrations.AddField(
            model_name="utility",
            name="vat_changes",
            field=models.JSONField(
                default=list, editable=False, verbose_name="changes of VAT registration"
            ),
        ),
        migrations.CreateModel(
            name="Closing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_day", models.DateField(verbose_name="closed through")),
                ("closed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("reopened_at", models.DateTimeField(null=True)),
                ("account_numbers", models.JSONField(default=dict)),
                ("vat_rates", models.JSONField(default=list)),
                ("figures", models.JSONField(default=dict)),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reopened_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="closings",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "closing",
                "verbose_name_plural": "closings",
                "ordering": ["last_day", "pk"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalVatMethod",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "basis",
                    models.CharField(
                        choices=[("invoice", "By invoice"), ("payment", "By payment")],
                        default="payment",
                        help_text="As agreed with the tax office. Without an entry, it is reported by invoice.",
                        max_length=10,
                        verbose_name="VAT is reported",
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
                "verbose_name": "historical VAT method",
                "verbose_name_plural": "historical VAT methods",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="VatMethod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "basis",
                    models.CharField(
                        choices=[("invoice", "By invoice"), ("payment", "By payment")],
                        default="payment",
                        help_text="As agreed with the tax office. Without an entry, it is reported by invoice.",
                        max_length=10,
                        verbose_name="VAT is reported",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="vat_methods",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "VAT method",
                "verbose_name_plural": "VAT methods",
                "ordering": ["valid_from"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("utility", "valid_from"), name="one_vat_method_a_day"
                    )
                ],
            },
        ),
    ]
