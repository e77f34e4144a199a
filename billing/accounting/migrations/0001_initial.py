import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("networks", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ChartOfAccounts",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("receivables", models.CharField(max_length=20, verbose_name="Receivables")),
                ("bank", models.CharField(max_length=20, verbose_name="Bank")),
                ("cash", models.CharField(max_length=20, verbose_name="Cash")),
                ("vat", models.CharField(max_length=20, verbose_name="VAT payable")),
                ("advances", models.CharField(max_length=20, verbose_name="Advances invoiced")),
                ("capacity", models.CharField(max_length=20, verbose_name="Capacity price")),
                ("energy", models.CharField(max_length=20, verbose_name="Energy price")),
                ("metering", models.CharField(max_length=20, verbose_name="Metering price")),
                ("levies", models.CharField(max_length=20, verbose_name="Levies")),
                (
                    "connection_fees",
                    models.CharField(max_length=20, verbose_name="Connection fees"),
                ),
                ("flex_fees", models.CharField(max_length=20, verbose_name="Flex fees")),
                ("flex_rebates", models.CharField(max_length=20, verbose_name="Flex rebates")),
                (
                    "other_revenue",
                    models.CharField(max_length=20, verbose_name="Surcharges and other fees"),
                ),
                ("reminder_fees", models.CharField(max_length=20, verbose_name="Reminder fees")),
                ("write_offs", models.CharField(max_length=20, verbose_name="Write-offs")),
                ("rounding", models.CharField(max_length=20, verbose_name="Rounding differences")),
                ("opening", models.CharField(max_length=20, verbose_name="Opening balances")),
                (
                    "utility",
                    models.OneToOneField(
                        editable=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chart",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "account numbers",
                "verbose_name_plural": "account numbers",
            },
        ),
        migrations.CreateModel(
            name="HistoricalChartOfAccounts",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("receivables", models.CharField(max_length=20, verbose_name="Receivables")),
                ("bank", models.CharField(max_length=20, verbose_name="Bank")),
                ("cash", models.CharField(max_length=20, verbose_name="Cash")),
                ("vat", models.CharField(max_length=20, verbose_name="VAT payable")),
                ("advances", models.CharField(max_length=20, verbose_name="Advances invoiced")),
                ("capacity", models.CharField(max_length=20, verbose_name="Capacity price")),
                ("energy", models.CharField(max_length=20, verbose_name="Energy price")),
                ("metering", models.CharField(max_length=20, verbose_name="Metering price")),
                ("levies", models.CharField(max_length=20, verbose_name="Levies")),
                (
                    "connection_fees",
                    models.CharField(max_length=20, verbose_name="Connection fees"),
                ),
                ("flex_fees", models.CharField(max_length=20, verbose_name="Flex fees")),
                ("flex_rebates", models.CharField(max_length=20, verbose_name="Flex rebates")),
                (
                    "other_revenue",
                    models.CharField(max_length=20, verbose_name="Surcharges and other fees"),
                ),
                ("reminder_fees", models.CharField(max_length=20, verbose_name="Reminder fees")),
                ("write_offs", models.CharField(max_length=20, verbose_name="Write-offs")),
                ("rounding", models.CharField(max_length=20, verbose_name="Rounding differences")),
                ("opening", models.CharField(max_length=20, verbose_name="Opening balances")),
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
                "verbose_name": "historical account numbers",
                "verbose_name_plural": "historical account numbers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
    ]
