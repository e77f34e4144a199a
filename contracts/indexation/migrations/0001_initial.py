import datetime
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import contracts.indexation.models.clauses
import contracts.indexation.models.series


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("documents", "0001_initial"),
        ("networks", "0001_initial"),
        ("supply", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference_date", models.DateField(verbose_name="reference date")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("blocked", "Cannot be calculated yet"),
                            ("proposed", "To decide"),
                            ("approved", "Approved"),
                            ("waived", "Waived"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("needed_by", models.DateField(verbose_name="to decide by")),
                ("calculation", models.JSONField(null=True)),
                ("obstacle", models.TextField(blank=True, verbose_name="obstacle")),
                ("missing", models.JSONField(default=list)),
                ("reported", models.JSONField(default=list)),
                ("decided_on", models.DateField(null=True, verbose_name="decided on")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "statutory_basis",
                    models.CharField(blank=True, max_length=200, verbose_name="statutory basis"),
                ),
                (
                    "written_calculation",
                    models.TextField(blank=True, verbose_name="written calculation"),
                ),
                ("was_taken_back", models.BooleanField(default=False)),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "price_set",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="adjustment",
                        to="tariffs.priceset",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="adjustments",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "price adjustment",
                "verbose_name_plural": "price adjustments",
                "ordering": ["-reference_date", "tariff"],
            },
        ),
        migrations.CreateModel(
            name="Clause",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "base_date",
                    models.DateField(
                        help_text="The tariff's prices on this day are the base prices, P0.",
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1950, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2150, 12, 31)),
                        ],
                        verbose_name="base prices of",
                    ),
                ),
                (
                    "first_date",
                    models.DateField(
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1950, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2150, 12, 31)),
                        ],
                        verbose_name="first reference date",
                    ),
                ),
                (
                    "every_months",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (12, "yearly"),
                            (6, "half-yearly"),
                            (3, "quarterly"),
                            (1, "monthly"),
                        ],
                        default=12,
                        verbose_name="adjusted",
                    ),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(12)],
                        verbose_name="months of notice to customers",
                    ),
                ),
                (
                    "lead_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        help_text="The adjustment is proposed this long before customers must hear of it.",
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to decide",
                    ),
                ),
                (
                    "automatic_percent",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="If no price moves by more than this. Empty: staff always decide.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="approve automatically up to %",
                    ),
                ),
                (
                    "is_ceiling",
                    models.BooleanField(
                        default=False,
                        help_text="A higher price then needs a statutory reason and a written calculation.",
                        verbose_name="the formula is an upper limit",
                    ),
                ),
                ("note", models.TextField(blank=True, verbose_name="note for customers")),
                (
                    "tariff",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="clause",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "price clause",
                "verbose_name_plural": "price clauses",
                "ordering": ["tariff__name"],
            },
        ),
        migrations.CreateModel(
            name="Formula",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "component",
                    models.CharField(
                        choices=[
                            ("capacity", "Capacity price"),
                            ("energy", "Energy price"),
                            ("metering", "Metering price"),
                            ("connection", "Connection fee"),
                        ],
                        max_length=20,
                        verbose_name="component",
                    ),
                ),
                (
                    "text",
                    models.CharField(
                        help_text="Such as P0 * (0.3 + 0.7 * L / L0). P0 is the base price and P_prev the price so far. An index L has its base value L0 and its previous value L_prev. Functions: min(a, b), max(a, b), round(a, 0.01), if(a > b, c, d).",
                        max_length=500,
                        validators=[contracts.indexation.models.clauses.validate_formula],
                        verbose_name="formula",
                    ),
                ),
                (
                    "base_date",
                    models.DateField(
                        blank=True,
                        help_text="Only if they are from another day than the clause's.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1950, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2150, 12, 31)),
                        ],
                        verbose_name="own base prices of",
                    ),
                ),
                (
                    "indexes_fixed",
                    models.BooleanField(default=True, verbose_name="also for fixed amounts"),
                ),
                (
                    "indexes_minimum",
                    models.BooleanField(default=False, verbose_name="also for the minimum"),
                ),
                (
                    "chains_calculated",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise it is the charged one, and a chain loses a waived rise for good.",
                        verbose_name="P_prev is the calculated price",
                    ),
                ),
                (
                    "clause",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="formulas",
                        to="indexation.clause",
                    ),
                ),
            ],
            options={
                "verbose_name": "formula",
                "verbose_name_plural": "formulas",
                "ordering": ["component"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalClause",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "base_date",
                    models.DateField(
                        help_text="The tariff's prices on this day are the base prices, P0.",
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1950, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2150, 12, 31)),
                        ],
                        verbose_name="base prices of",
                    ),
                ),
                (
                    "first_date",
                    models.DateField(
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1950, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2150, 12, 31)),
                        ],
                        verbose_name="first reference date",
                    ),
                ),
                (
                    "every_months",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (12, "yearly"),
                            (6, "half-yearly"),
                            (3, "quarterly"),
                            (1, "monthly"),
                        ],
                        default=12,
                        verbose_name="adjusted",
                    ),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(12)],
                        verbose_name="months of notice to customers",
                    ),
                ),
                (
                    "lead_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        help_text="The adjustment is proposed this long before customers must hear of it.",
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to decide",
                    ),
                ),
                (
                    "automatic_percent",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="If no price moves by more than this. Empty: staff always decide.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="approve automatically up to %",
                    ),
                ),
                (
                    "is_ceiling",
                    models.BooleanField(
                        default=False,
                        help_text="A higher price then needs a statutory reason and a written calculation.",
                        verbose_name="the formula is an upper limit",
                    ),
                ),
                ("note", models.TextField(blank=True, verbose_name="note for customers")),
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical price clause",
                "verbose_name_plural": "historical price clauses",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalFormula",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "component",
                    models.CharField(
                        choices=[
                            ("capacity", "Capacity price"),
                            ("energy", "Energy price"),
                            ("metering", "Metering price"),
                            ("connection", "Connection fee"),
                        ],
                        max_length=20,
                        verbose_name="component",
                    ),
                ),
                (
                    "text",
                    models.CharField(
                        help_text="Such as P0 * (0.3 + 0.7 * L / L0). P0 is the base price and P_prev the price so far. An index L has its base value L0 and its previous value L_prev. Functions: min(a, b), max(a, b), round(a, 0.01), if(a > b, c, d).",
                        max_length=500,
                        validators=[contracts.indexation.models.clauses.validate_formula],
                        verbose_name="formula",
                    ),
                ),
                (
                    "base_date",
                    models.DateField(
                        blank=True,
                        help_text="Only if they are from another day than the clause's.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1950, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2150, 12, 31)),
                        ],
                        verbose_name="own base prices of",
                    ),
                ),
                (
                    "indexes_fixed",
                    models.BooleanField(default=True, verbose_name="also for fixed amounts"),
                ),
                (
                    "indexes_minimum",
                    models.BooleanField(default=False, verbose_name="also for the minimum"),
                ),
                (
                    "chains_calculated",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise it is the charged one, and a chain loses a waived rise for good.",
                        verbose_name="P_prev is the calculated price",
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
                    "clause",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="indexation.clause",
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
            ],
            options={
                "verbose_name": "historical formula",
                "verbose_name_plural": "historical formulas",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="IndexedPrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("calculation", models.JSONField()),
                (
                    "adjustment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="indexed_prices",
                        to="indexation.adjustment",
                    ),
                ),
                (
                    "price",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="indexing",
                        to="supply.individualprice",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IndexSeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.SlugField(
                        help_text="Imports and tariff files find the series by it.",
                        verbose_name="short name",
                    ),
                ),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                (
                    "frequency",
                    models.CharField(
                        choices=[
                            ("monthly", "monthly"),
                            ("quarterly", "quarterly"),
                            ("annual", "yearly"),
                        ],
                        default="monthly",
                        max_length=10,
                        verbose_name="frequency",
                    ),
                ),
                (
                    "base",
                    models.CharField(
                        blank=True,
                        help_text="Such as “December 2020 = 100”.",
                        max_length=60,
                        verbose_name="index base",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Empty for index points.",
                        max_length=30,
                        verbose_name="unit",
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=200, verbose_name="source")),
                (
                    "successor_from",
                    models.DateField(blank=True, null=True, verbose_name="continued from"),
                ),
                (
                    "link_factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="The successor's values are multiplied by it.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="link factor",
                    ),
                ),
                (
                    "successor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="indexation.indexseries",
                        verbose_name="continued in",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="index_series",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "index series",
                "verbose_name_plural": "index series",
                "ordering": ["name", "base"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalTerm",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "symbol",
                    models.CharField(
                        max_length=8,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A(?!P\\Z)[A-Za-z][A-Za-z0-9]*(?<!0)\\Z",
                                "Use letters, such as L or CO2. P is the price, and a final 0 the base value.",
                            )
                        ],
                        verbose_name="symbol",
                    ),
                ),
                (
                    "base_value",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Empty: the window's value for the day of the base prices.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="base value",
                    ),
                ),
                (
                    "window",
                    models.CharField(
                        choices=[
                            ("calendar_year", "Mean of the previous calendar year"),
                            ("annual_value", "Published value of the previous calendar year"),
                            ("months", "One month, or the mean of several"),
                        ],
                        default="calendar_year",
                        max_length=20,
                        verbose_name="window",
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="number of months",
                    ),
                ),
                (
                    "last_month",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (1, "January"),
                            (2, "February"),
                            (3, "March"),
                            (4, "April"),
                            (5, "May"),
                            (6, "June"),
                            (7, "July"),
                            (8, "August"),
                            (9, "September"),
                            (10, "October"),
                            (11, "November"),
                            (12, "December"),
                        ],
                        null=True,
                        verbose_name="last month",
                    ),
                ),
                (
                    "lag",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="The window ends at least this long before the month of the reference date.",
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="lag in months",
                    ),
                ),
                (
                    "factor",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("1"),
                        help_text="100 turns francs into Rappen.",
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="multiply by",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True, max_length=30, verbose_name="unit after multiplying"
                    ),
                ),
                (
                    "step",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="round the value to",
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
                    "clause",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="indexation.clause",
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
                    "series",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="indexation.indexseries",
                        verbose_name="index series",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical index in the formulas",
                "verbose_name_plural": "historical indices in the formulas",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMixPart",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="weight in %",
                    ),
                ),
                (
                    "base_value",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Empty where the part has the same base as the mix.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="value that counts as 100",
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "part",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="indexation.indexseries",
                        verbose_name="index series",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="indexation.indexseries",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical part of the mix",
                "verbose_name_plural": "historical parts of the mix",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalIndexValue",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "period",
                    models.CharField(
                        help_text="A month, a quarter or a year: 2026-06, 2026-Q2 or 2026.",
                        max_length=7,
                        validators=[contracts.indexation.models.series.validate_period],
                        verbose_name="period",
                    ),
                ),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="value",
                    ),
                ),
                ("is_provisional", models.BooleanField(default=False, verbose_name="provisional")),
                (
                    "source",
                    models.CharField(
                        blank=True,
                        help_text="If it is not that of the series.",
                        max_length=200,
                        verbose_name="source",
                    ),
                ),
                (
                    "is_second_hand",
                    models.BooleanField(default=False, verbose_name="from a secondary source"),
                ),
                (
                    "is_illustrative",
                    models.BooleanField(default=False, editable=False, verbose_name="illustrative"),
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="indexation.indexseries",
                        verbose_name="index series",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical index value",
                "verbose_name_plural": "historical index values",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalIndexSeries",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.SlugField(
                        help_text="Imports and tariff files find the series by it.",
                        verbose_name="short name",
                    ),
                ),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                (
                    "frequency",
                    models.CharField(
                        choices=[
                            ("monthly", "monthly"),
                            ("quarterly", "quarterly"),
                            ("annual", "yearly"),
                        ],
                        default="monthly",
                        max_length=10,
                        verbose_name="frequency",
                    ),
                ),
                (
                    "base",
                    models.CharField(
                        blank=True,
                        help_text="Such as “December 2020 = 100”.",
                        max_length=60,
                        verbose_name="index base",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Empty for index points.",
                        max_length=30,
                        verbose_name="unit",
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=200, verbose_name="source")),
                (
                    "successor_from",
                    models.DateField(blank=True, null=True, verbose_name="continued from"),
                ),
                (
                    "link_factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="The successor's values are multiplied by it.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="link factor",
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
                (
                    "successor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="indexation.indexseries",
                        verbose_name="continued in",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical index series",
                "verbose_name_plural": "historical index series",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="IndexValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "period",
                    models.CharField(
                        help_text="A month, a quarter or a year: 2026-06, 2026-Q2 or 2026.",
                        max_length=7,
                        validators=[contracts.indexation.models.series.validate_period],
                        verbose_name="period",
                    ),
                ),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="value",
                    ),
                ),
                ("is_provisional", models.BooleanField(default=False, verbose_name="provisional")),
                (
                    "source",
                    models.CharField(
                        blank=True,
                        help_text="If it is not that of the series.",
                        max_length=200,
                        verbose_name="source",
                    ),
                ),
                (
                    "is_second_hand",
                    models.BooleanField(default=False, verbose_name="from a secondary source"),
                ),
                (
                    "is_illustrative",
                    models.BooleanField(default=False, editable=False, verbose_name="illustrative"),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="index_values",
                        to="indexation.indexseries",
                        verbose_name="index series",
                    ),
                ),
            ],
            options={
                "verbose_name": "index value",
                "verbose_name_plural": "index values",
                "ordering": ["series", "-period"],
            },
        ),
        migrations.CreateModel(
            name="MixPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="weight in %",
                    ),
                ),
                (
                    "base_value",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Empty where the part has the same base as the mix.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="value that counts as 100",
                    ),
                ),
                (
                    "part",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="indexation.indexseries",
                        verbose_name="index series",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="mix",
                        to="indexation.indexseries",
                    ),
                ),
            ],
            options={
                "verbose_name": "part of the mix",
                "verbose_name_plural": "parts of the mix",
                "ordering": ["-percent", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("email", "By email"),
                            ("post", "By post"),
                            ("other", "Told in another way"),
                        ],
                        max_length=10,
                        verbose_name="delivery",
                    ),
                ),
                ("handed_over_on", models.DateField(null=True)),
                (
                    "is_superseded",
                    models.BooleanField(default=False, verbose_name="decision taken back"),
                ),
                (
                    "adjustment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notices",
                        to="indexation.adjustment",
                        verbose_name="price adjustment",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="price_notices",
                        to="supply.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
                (
                    "mail",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.mail",
                    ),
                ),
                (
                    "print_file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "price notice",
                "verbose_name_plural": "price notices",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Term",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "symbol",
                    models.CharField(
                        max_length=8,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A(?!P\\Z)[A-Za-z][A-Za-z0-9]*(?<!0)\\Z",
                                "Use letters, such as L or CO2. P is the price, and a final 0 the base value.",
                            )
                        ],
                        verbose_name="symbol",
                    ),
                ),
                (
                    "base_value",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Empty: the window's value for the day of the base prices.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="base value",
                    ),
                ),
                (
                    "window",
                    models.CharField(
                        choices=[
                            ("calendar_year", "Mean of the previous calendar year"),
                            ("annual_value", "Published value of the previous calendar year"),
                            ("months", "One month, or the mean of several"),
                        ],
                        default="calendar_year",
                        max_length=20,
                        verbose_name="window",
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="number of months",
                    ),
                ),
                (
                    "last_month",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (1, "January"),
                            (2, "February"),
                            (3, "March"),
                            (4, "April"),
                            (5, "May"),
                            (6, "June"),
                            (7, "July"),
                            (8, "August"),
                            (9, "September"),
                            (10, "October"),
                            (11, "November"),
                            (12, "December"),
                        ],
                        null=True,
                        verbose_name="last month",
                    ),
                ),
                (
                    "lag",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="The window ends at least this long before the month of the reference date.",
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="lag in months",
                    ),
                ),
                (
                    "factor",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("1"),
                        help_text="100 turns francs into Rappen.",
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="multiply by",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True, max_length=30, verbose_name="unit after multiplying"
                    ),
                ),
                (
                    "step",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="round the value to",
                    ),
                ),
                (
                    "clause",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="terms",
                        to="indexation.clause",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="terms",
                        to="indexation.indexseries",
                        verbose_name="index series",
                    ),
                ),
            ],
            options={
                "verbose_name": "index in the formulas",
                "verbose_name_plural": "indices in the formulas",
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.UniqueConstraint(
                fields=("tariff", "reference_date"), name="one_adjustment_a_reference_date"
            ),
        ),
        migrations.AddConstraint(
            model_name="formula",
            constraint=models.UniqueConstraint(
                fields=("clause", "component"), name="one_formula_a_component"
            ),
        ),
        migrations.AddConstraint(
            model_name="indexseries",
            constraint=models.UniqueConstraint(fields=("utility", "key"), name="series_key_once"),
        ),
        migrations.AddConstraint(
            model_name="indexvalue",
            constraint=models.UniqueConstraint(
                fields=("series", "period"),
                name="one_index_value_a_period",
                violation_error_message="The series has a value for this period already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="mixpart",
            constraint=models.UniqueConstraint(fields=("series", "part"), name="mix_part_once"),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["adjustment", "handed_over_on"], name="notice_by_day"),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_superseded", False)),
                fields=("adjustment", "customer"),
                name="one_notice_a_customer",
            ),
        ),
        migrations.AddConstraint(
            model_name="term",
            constraint=models.UniqueConstraint(fields=("clause", "symbol"), name="symbol_once"),
        ),
    ]
