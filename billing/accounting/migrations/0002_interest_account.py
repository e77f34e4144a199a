from django.db import migrations, models
from django.db.migrations.state import StateApps


def use_austrian_number(apps: StateApps, schema_editor: object) -> None:
    charts = apps.get_model("accounting", "ChartOfAccounts").objects
    charts.filter(utility__country="AT").update(interest="8100")


class Migration(migrations.Migration):
    dependencies = [("accounting", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="chartofaccounts",
            name="interest",
            field=models.CharField(default="6950", max_length=20, verbose_name="Default interest"),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="historicalchartofaccounts",
            name="interest",
            field=models.CharField(default="", max_length=20, verbose_name="Default interest"),
            preserve_default=False,
        ),
        migrations.RunPython(use_austrian_number, migrations.RunPython.noop),
    ]
