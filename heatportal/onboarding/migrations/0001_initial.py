from django.db import migrations


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("tables", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Onboarding",
            fields=[],
            options={
                "verbose_name": "take over existing data",
                "verbose_name_plural": "take over existing data",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("tables.upload",),
        ),
    ]
