from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps


def mark_unrecorded_fees(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Earlier versions did not record who invoiced a Flex fee that is not invoiced here."""
    fees = apps.get_model("invoices", "InvoiceLine").objects.filter(
        kind="flex_fee",
        invoice__contract=models.OuterRef("contract"),
        invoice__status="issued",
        invoice__cancels=None,
        invoice__credit_note=None,
    )
    stages = apps.get_model("supply", "FlexStage").objects.filter(contract__start__isnull=False)
    stages.exclude(models.Exists(fees)).update(fee_invoiced_elsewhere=None)


class Migration(migrations.Migration):
    dependencies = [("supply", "0002_erasures"), ("invoices", "0001_initial")]

    operations = [
        *(
            migrations.AddField(
                model_name=model,
                name="fee_invoiced_elsewhere",
                field=models.BooleanField(
                    default=False,
                    editable=False,
                    null=True,
                    verbose_name="fee invoiced by the previous system",
                ),
            )
            for model in ("flexstage", "historicalflexstage")
        ),
        migrations.RunPython(mark_unrecorded_fees, migrations.RunPython.noop),
    ]
