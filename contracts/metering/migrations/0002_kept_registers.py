"""Mark the handovers that real readings had replaced before billing runs corrected them."""

from datetime import timedelta

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Exists, F, Max, OuterRef, Q


def keep_outdated_registers(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    alias = schema_editor.connection.alias
    registers = apps.get_model("metering", "BilledRegister").objects.using(alias)
    readings = apps.get_model("metering", "Reading").objects.using(alias)
    tariffs = apps.get_model("tariffs", "Tariff").objects.using(alias)
    real = readings.exclude(status="rejected").exclude(source="estimate")
    handovers = registers.filter(
        Q(date__lt=F("period__first_day"), period__first_day=F("period__contract__start"))
        | Q(date=F("period__contract__end"))
        | Q(date=F("meter__installed_on"))
        | Q(date=F("meter__removed_on"))
    )
    contradicting = real.filter(
        Q(date__lte=OuterRef("date"), kwh__gt=OuterRef("kwh"))
        | Q(date__gte=OuterRef("date"), kwh__lt=OuterRef("kwh")),
        meter=OuterRef("meter"),
    )
    kept = set(handovers.filter(Exists(contradicting)).values_list("pk", flat=True))
    for register in handovers.filter(basis="estimated").select_related("meter"):
        at_connection = tariffs.filter(contracts__connection=register.meter.connection_id)
        near = timedelta(at_connection.aggregate(days=Max("reading_tolerance_days"))["days"])
        days = (register.date - near, register.date + near)
        own = real.filter(meter=register.meter_id, date__range=days)
        if own.exists():
            kept.add(register.pk)
    for pk in kept:
        registers.filter(pk=pk).update(is_kept=True)


class Migration(migrations.Migration):
    dependencies = [("metering", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="billedregister",
            name="is_kept",
            field=models.BooleanField(default=False),
        ),
        migrations.RunPython(keep_outdated_registers, migrations.RunPython.noop),
    ]
