from django.db import migrations, models
from django.db.migrations.state import StateApps


def use_austrian_number(apps: StateApps, schema_editor: object) -> None:
    charts = apps.get_model("accounting", "ChartOfAccounts").objects
    charts.filter(utility__country="AT").update(goodwill="4400")


class Migration(migrations.Migration):
    dependencies = [("accounting", "0002_interest_account")]

    operations = [
        migrations.AddField(
            model_name="chartofaccounts",
            name="goodwill",
            field=models.CharField(default="3801", max_length=20, verbose_name="Goodwill credits"),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="historicalchartofaccounts",
            name="goodwill",
            field=models.CharField(default="", max_length=20, verbose_name="Goodwill credits"),
            preserve_default=False,
        ),
        migrations.RunPython(use_austrian_number, migrations.RunPython.noop),
    ]
