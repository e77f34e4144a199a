from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0004_carryovers_and_interest"),
    ]

    operations = [
        migrations.AddField(
            model_name="entry",
            name="vat_percent",
            field=models.DecimalField(decimal_places=2, max_digits=4, null=True),
        ),
    ]
