import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("supply", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("period_start", models.DateField(verbose_name="from")),
                ("period_end", models.DateField(verbose_name="to")),
                (
                    "cause",
                    models.CharField(
                        choices=[("reading", "Reading"), ("price", "Price"), ("other", "Other")],
                        max_length=20,
                        verbose_name="cause",
                    ),
                ),
                ("reason", models.TextField(verbose_name="reason")),
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="hold",
                        to="supply.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "held contract",
                "verbose_name_plural": "held contracts",
                "ordering": ["contract_id"],
            },
        ),
    ]
