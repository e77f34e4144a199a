import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("invoices", "0001_initial"),
        ("supply", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Event",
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
                            ("offered", "Offer made"),
                            ("signed", "Contract signed"),
                            ("commissioned", "Commissioning"),
                            ("fees_invoiced", "Fees invoiced"),
                            ("capacity_changed", "Capacity change"),
                            ("sealed", "Connection sealed"),
                            ("unsealed", "Seal removed"),
                            ("waived", "Surcharge waived"),
                            ("waiver_withdrawn", "Waiver withdrawn"),
                            ("invoiced", "One-off invoice"),
                            ("renewed", "Contract renewed"),
                            ("notice_given", "Notice given"),
                            ("end_moved", "End moved with the Flex credit"),
                            ("end_withdrawn", "End withdrawn"),
                            ("ended", "End of supply"),
                            ("customer_changed", "Change of customer"),
                            ("tariff_changed", "Change of tariff"),
                            ("taken_over", "Supply taken over"),
                        ],
                        max_length=20,
                    ),
                ),
                ("day", models.DateField()),
                ("notes", models.JSONField(default=list)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("token", models.UUIDField(db_index=True, null=True)),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="events",
                        to="supply.contract",
                    ),
                ),
                ("invoices", models.ManyToManyField(related_name="+", to="invoices.invoice")),
            ],
            options={
                "ordering": ["day", "pk"],
            },
        ),
    ]
