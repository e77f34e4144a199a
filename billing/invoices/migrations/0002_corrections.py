import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("invoices", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="invoice",
            name="corrects",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="corrections",
                to="invoices.invoice",
                verbose_name="corrects",
            ),
        ),
        migrations.AddField(
            model_name="invoiceline",
            name="corrects_position",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="invoice",
            name="kind",
            field=models.CharField(
                choices=[
                    ("settlement", "Settlement"),
                    ("advance", "Advance invoice"),
                    ("one_off", "Invoice"),
                    ("credit_note", "Credit note"),
                    ("correction", "Invoice correction"),
                    ("goodwill", "Goodwill credit"),
                ],
                max_length=20,
                verbose_name="kind",
            ),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                condition=models.Q(("corrects__isnull", False)),
                fields=["corrects"],
                name="invoice_corrections",
            ),
        ),
    ]
