from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("networks", "0001_initial"),
        ("supply", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalMeter",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, verbose_name="meter number")),
                (
                    "installed_on",
                    models.DateField(
                        help_text="The date of its first reading.", verbose_name="installed on"
                    ),
                ),
                (
                    "removed_on",
                    models.DateField(
                        blank=True,
                        help_text="The date of its last reading.",
                        null=True,
                        verbose_name="removed on",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[
                            ("kWh", "kWh"),
                            ("MWh", "MWh"),
                            ("Wh", "Wh"),
                            ("MJ", "MJ"),
                            ("GJ", "GJ"),
                        ],
                        default="kWh",
                        help_text="Applies to readings that come without a unit.",
                        max_length=3,
                        verbose_name="unit of the display",
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="With 5, the display starts again at 0 after 99999.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="digits before the decimal mark",
                    ),
                ),
                (
                    "calibrated_until",
                    models.DateField(blank=True, null=True, verbose_name="calibration valid until"),
                ),
                (
                    "location",
                    models.CharField(
                        blank=True,
                        help_text="Shown on the round.",
                        max_length=100,
                        verbose_name="where to find it",
                    ),
                ),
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
                    "connection",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.connection",
                        verbose_name="connection",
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
                "verbose_name": "historical meter",
                "verbose_name_plural": "historical meters",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, verbose_name="meter number")),
                (
                    "installed_on",
                    models.DateField(
                        help_text="The date of its first reading.", verbose_name="installed on"
                    ),
                ),
                (
                    "removed_on",
                    models.DateField(
                        blank=True,
                        help_text="The date of its last reading.",
                        null=True,
                        verbose_name="removed on",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[
                            ("kWh", "kWh"),
                            ("MWh", "MWh"),
                            ("Wh", "Wh"),
                            ("MJ", "MJ"),
                            ("GJ", "GJ"),
                        ],
                        default="kWh",
                        help_text="Applies to readings that come without a unit.",
                        max_length=3,
                        verbose_name="unit of the display",
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="With 5, the display starts again at 0 after 99999.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="digits before the decimal mark",
                    ),
                ),
                (
                    "calibrated_until",
                    models.DateField(blank=True, null=True, verbose_name="calibration valid until"),
                ),
                (
                    "location",
                    models.CharField(
                        blank=True,
                        help_text="Shown on the round.",
                        max_length=100,
                        verbose_name="where to find it",
                    ),
                ),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meters",
                        to="supply.connection",
                        verbose_name="connection",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meters",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "meter",
                "verbose_name_plural": "meters",
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalReading",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "kwh",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=15,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="register in kWh",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("accepted", "Accepted"),
                            ("doubtful", "Waiting for review"),
                            ("rejected", "Rejected"),
                        ],
                        default="accepted",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("doubts", models.CharField(blank=True, max_length=100)),
                (
                    "rolled_over_at",
                    models.DecimalField(blank=True, decimal_places=3, max_digits=15, null=True),
                ),
                (
                    "original",
                    models.CharField(blank=True, max_length=50, verbose_name="original value"),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("staff", "Office"),
                            ("round", "Reading round"),
                            ("customer", "Customer"),
                            ("file", "File"),
                            ("remote", "Remote reading"),
                            ("estimate", "Estimate"),
                        ],
                        default="staff",
                        max_length=10,
                        verbose_name="source",
                    ),
                ),
                (
                    "origin",
                    models.CharField(blank=True, max_length=120, verbose_name="file and row"),
                ),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="remark")),
                (
                    "entered_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="entered"),
                ),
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
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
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
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="metering.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical reading",
                "verbose_name_plural": "historical readings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="BilledRegister",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("kwh", models.DecimalField(decimal_places=3, max_digits=15)),
                ("basis", models.CharField(max_length=10)),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="registers",
                        to="supply.billedperiod",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="billed_registers",
                        to="metering.meter",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "kwh",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=15,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="register in kWh",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("accepted", "Accepted"),
                            ("doubtful", "Waiting for review"),
                            ("rejected", "Rejected"),
                        ],
                        default="accepted",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("doubts", models.CharField(blank=True, max_length=100)),
                (
                    "rolled_over_at",
                    models.DecimalField(blank=True, decimal_places=3, max_digits=15, null=True),
                ),
                (
                    "original",
                    models.CharField(blank=True, max_length=50, verbose_name="original value"),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("staff", "Office"),
                            ("round", "Reading round"),
                            ("customer", "Customer"),
                            ("file", "File"),
                            ("remote", "Remote reading"),
                            ("estimate", "Estimate"),
                        ],
                        default="staff",
                        max_length=10,
                        verbose_name="source",
                    ),
                ),
                (
                    "origin",
                    models.CharField(blank=True, max_length=120, verbose_name="file and row"),
                ),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="remark")),
                (
                    "entered_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="entered"),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="metering.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "reading",
                "verbose_name_plural": "readings",
                "ordering": ["date"],
            },
        ),
        migrations.AddIndex(
            model_name="meter",
            index=models.Index(fields=["utility", "number"], name="metering_me_utility_9c45e1_idx"),
        ),
        migrations.AddIndex(
            model_name="meter",
            index=models.Index(
                fields=["utility", "calibrated_until"], name="metering_me_utility_19df2d_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="meter",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("removed_on", None),
                    ("removed_on__gte", models.F("installed_on")),
                    _connector="OR",
                ),
                name="meter_removed_after_installation",
                violation_error_message="The meter cannot be removed before it is installed.",
            ),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(fields=["meter", "date"], name="metering_re_meter_i_9ae1b0_idx"),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(
                condition=models.Q(("status", "doubtful")),
                fields=["meter"],
                name="doubtful_readings",
            ),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("status", "accepted"), models.Q(("source", "estimate"), _negated=True)
                ),
                fields=("meter", "date"),
                name="one_accepted_reading_a_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                condition=models.Q(("source", "estimate"), ("status", "accepted")),
                fields=("meter", "date"),
                name="one_estimate_a_day",
            ),
        ),
    ]
