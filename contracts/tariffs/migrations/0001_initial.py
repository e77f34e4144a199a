from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("networks", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PriceSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "capacity_minimum",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="minimum capacity price a year",
                    ),
                ),
                (
                    "connection_minimum",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="minimum connection fee",
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="source or reason")),
                (
                    "is_illustrative",
                    models.BooleanField(default=False, editable=False, verbose_name="illustrative"),
                ),
            ],
            options={
                "verbose_name": "price set",
                "verbose_name_plural": "price sets",
                "ordering": ["valid_from"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalTariff",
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
                        help_text="Used in web addresses and commands.", verbose_name="short name"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "first_month",
                    models.PositiveSmallIntegerField(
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
                        default=1,
                        verbose_name="billing year starts in",
                    ),
                ),
                (
                    "settlement_months",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (12, "yearly"),
                            (6, "half-yearly"),
                            (3, "quarterly"),
                            (1, "monthly"),
                        ],
                        default=12,
                        verbose_name="settled",
                    ),
                ),
                (
                    "part_years",
                    models.CharField(
                        choices=[("days", "days"), ("months", "started months")],
                        default="days",
                        max_length=20,
                        verbose_name="part years by",
                    ),
                ),
                (
                    "split",
                    models.CharField(
                        choices=[("days", "days"), ("degree_days", "degree days")],
                        default="days",
                        help_text="Applies where a price or the VAT rate changes and there is no reading.",
                        max_length=20,
                        verbose_name="share consumption by",
                    ),
                ),
                (
                    "reading_tolerance_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        help_text="A reading this close to the end of a period is carried to it.",
                        verbose_name="reading tolerance in days",
                    ),
                ),
                (
                    "rounds_total",
                    models.BooleanField(default=True, verbose_name="round CHF totals to 0.05"),
                ),
                (
                    "capacity_unit",
                    models.CharField(
                        choices=[
                            ("per_kw_year", "per kW and year"),
                            ("per_kw_month", "per kW and month"),
                        ],
                        default="per_kw_year",
                        max_length=20,
                        verbose_name="unit of the capacity price",
                    ),
                ),
                (
                    "capacity_banding",
                    models.CharField(
                        choices=[
                            ("whole", "The band reached prices the whole quantity"),
                            ("graduated", "Graduated: each band prices its slice"),
                        ],
                        default="whole",
                        max_length=20,
                        verbose_name="capacity bands",
                    ),
                ),
                (
                    "capacity_step",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.01"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.0001"))],
                        verbose_name="round the capacity price to",
                    ),
                ),
                (
                    "energy_unit",
                    models.CharField(
                        choices=[
                            ("cents_per_kwh", "Rappen or cents per kWh"),
                            ("per_mwh", "francs or euros per MWh"),
                            ("per_kwh", "francs or euros per kWh"),
                        ],
                        default="cents_per_kwh",
                        max_length=20,
                        verbose_name="unit of the energy price",
                    ),
                ),
                (
                    "energy_banding",
                    models.CharField(
                        choices=[
                            ("whole", "The band reached prices the whole quantity"),
                            ("graduated", "Graduated: each band prices its slice"),
                        ],
                        default="whole",
                        max_length=20,
                        verbose_name="energy bands",
                    ),
                ),
                (
                    "energy_step",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.01"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.0001"))],
                        verbose_name="round the energy price to",
                    ),
                ),
                (
                    "metering_step",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.01"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.0001"))],
                        verbose_name="round the metering price to",
                    ),
                ),
                (
                    "connection_method",
                    models.CharField(
                        choices=[
                            ("individual", "Agreed individually"),
                            ("table", "Table: the next higher row"),
                            ("table_interpolated", "Table: interpolated between rows"),
                            ("per_kw", "Per kW: the band reached prices the whole capacity"),
                            ("per_kw_graduated", "Per kW: graduated"),
                        ],
                        default="individual",
                        max_length=20,
                        verbose_name="connection fee",
                    ),
                ),
                (
                    "connection_step",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("1"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.0001"))],
                        verbose_name="round the connection fee to",
                    ),
                ),
                (
                    "free_metres_per_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="metres of pipe included per kW",
                    ),
                ),
                (
                    "price_per_metre",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="price per further metre",
                    ),
                ),
                (
                    "capacity_changes",
                    models.CharField(
                        choices=[
                            ("next_year", "from the next billing year"),
                            ("at_once", "from its date"),
                        ],
                        default="next_year",
                        max_length=20,
                        verbose_name="a capacity change counts",
                    ),
                ),
                (
                    "capacity_change_fee",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="fee for a capacity change",
                    ),
                ),
                (
                    "allows_sealing",
                    models.BooleanField(default=False, verbose_name="connections can be sealed"),
                ),
                (
                    "offers_flex",
                    models.BooleanField(default=False, verbose_name="offers the Flex model"),
                ),
                (
                    "operating_hours_limit",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="operating hours allowed a year"
                    ),
                ),
                (
                    "operating_hours_surcharge",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="surcharge per kW and month",
                    ),
                ),
                (
                    "return_temperature_limit",
                    models.DecimalField(
                        blank=True,
                        decimal_places=1,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="return temperature limit in °C",
                    ),
                ),
                (
                    "return_temperature_days",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="days allowed over the limit"
                    ),
                ),
                (
                    "return_temperature_surcharge",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="In the unit of the energy price.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="surcharge on the energy price",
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
            ],
            options={
                "verbose_name": "historical tariff",
                "verbose_name_plural": "historical tariffs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Price",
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
                    "lower",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="from",
                    ),
                ),
                (
                    "upper",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="up to and including",
                    ),
                ),
                (
                    "charged",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="charged price",
                    ),
                ),
                (
                    "fixed",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="plus a fixed amount",
                    ),
                ),
                (
                    "calculated",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="calculated price",
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True, max_length=500, verbose_name="reason for the difference"
                    ),
                ),
                (
                    "price_set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="prices",
                        to="tariffs.priceset",
                    ),
                ),
            ],
            options={
                "verbose_name": "price",
                "verbose_name_plural": "prices",
                "ordering": ["component", models.OrderBy(models.F("upper"), nulls_last=True)],
            },
        ),
        migrations.CreateModel(
            name="HistoricalPrice",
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
                    "lower",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="from",
                    ),
                ),
                (
                    "upper",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="up to and including",
                    ),
                ),
                (
                    "charged",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="charged price",
                    ),
                ),
                (
                    "fixed",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="plus a fixed amount",
                    ),
                ),
                (
                    "calculated",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="calculated price",
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True, max_length=500, verbose_name="reason for the difference"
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
                    "price_set",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.priceset",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical price",
                "verbose_name_plural": "historical prices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Tariff",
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
                        help_text="Used in web addresses and commands.", verbose_name="short name"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "first_month",
                    models.PositiveSmallIntegerField(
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
                        default=1,
                        verbose_name="billing year starts in",
                    ),
                ),
                (
                    "settlement_months",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (12, "yearly"),
                            (6, "half-yearly"),
                            (3, "quarterly"),
                            (1, "monthly"),
                        ],
                        default=12,
                        verbose_name="settled",
                    ),
                ),
                (
                    "part_years",
                    models.CharField(
                        choices=[("days", "days"), ("months", "started months")],
                        default="days",
                        max_length=20,
                        verbose_name="part years by",
                    ),
                ),
                (
                    "split",
                    models.CharField(
                        choices=[("days", "days"), ("degree_days", "degree days")],
                        default="days",
                        help_text="Applies where a price or the VAT rate changes and there is no reading.",
                        max_length=20,
                        verbose_name="share consumption by",
                    ),
                ),
                (
                    "reading_tolerance_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        help_text="A reading this close to the end of a period is carried to it.",
                        verbose_name="reading tolerance in days",
                    ),
                ),
                (
                    "rounds_total",
                    models.BooleanField(default=True, verbose_name="round CHF totals to 0.05"),
                ),
                (
                    "capacity_unit",
                    models.CharField(
                        choices=[
                            ("per_kw_year", "per kW and year"),
                            ("per_kw_month", "per kW and month"),
                        ],
                        default="per_kw_year",
                        max_length=20,
                        verbose_name="unit of the capacity price",
                    ),
                ),
                (
                    "capacity_banding",
                    models.CharField(
                        choices=[
                            ("whole", "The band reached prices the whole quantity"),
                            ("graduated", "Graduated: each band prices its slice"),
                        ],
                        default="whole",
                        max_length=20,
                        verbose_name="capacity bands",
                    ),
                ),
                (
                    "capacity_step",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.01"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.0001"))],
                        verbose_name="round the capacity price to",
                    ),
                ),
                (
                    "energy_unit",
                    models.CharField(
                        choices=[
                            ("cents_per_kwh", "Rappen or cents per kWh"),
                            ("per_mwh", "francs or euros per MWh"),
                            ("per_kwh", "francs or euros per kWh"),
                        ],
                        default="cents_per_kwh",
                        max_length=20,
                        verbose_name="unit of the energy price",
                    ),
                ),
                (
                    "energy_banding",
                    models.CharField(
                        choices=[
                            ("whole", "The band reached prices the whole quantity"),
                            ("graduated", "Graduated: each band prices its slice"),
                        ],
                        default="whole",
                        max_length=20,
                        verbose_name="energy bands",
                    ),
                ),
                (
                    "energy_step",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.01"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.0001"))],
                        verbose_name="round the energy price to",
                    ),
                ),
                (
                    "metering_step",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.01"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.0001"))],
                        verbose_name="round the metering price to",
                    ),
                ),
                (
                    "connection_method",
                    models.CharField(
                        choices=[
                            ("individual", "Agreed individually"),
                            ("table", "Table: the next higher row"),
                            ("table_interpolated", "Table: interpolated between rows"),
                            ("per_kw", "Per kW: the band reached prices the whole capacity"),
                            ("per_kw_graduated", "Per kW: graduated"),
                        ],
                        default="individual",
                        max_length=20,
                        verbose_name="connection fee",
                    ),
                ),
                (
                    "connection_step",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("1"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.0001"))],
                        verbose_name="round the connection fee to",
                    ),
                ),
                (
                    "free_metres_per_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="metres of pipe included per kW",
                    ),
                ),
                (
                    "price_per_metre",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="price per further metre",
                    ),
                ),
                (
                    "capacity_changes",
                    models.CharField(
                        choices=[
                            ("next_year", "from the next billing year"),
                            ("at_once", "from its date"),
                        ],
                        default="next_year",
                        max_length=20,
                        verbose_name="a capacity change counts",
                    ),
                ),
                (
                    "capacity_change_fee",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="fee for a capacity change",
                    ),
                ),
                (
                    "allows_sealing",
                    models.BooleanField(default=False, verbose_name="connections can be sealed"),
                ),
                (
                    "offers_flex",
                    models.BooleanField(default=False, verbose_name="offers the Flex model"),
                ),
                (
                    "operating_hours_limit",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="operating hours allowed a year"
                    ),
                ),
                (
                    "operating_hours_surcharge",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="surcharge per kW and month",
                    ),
                ),
                (
                    "return_temperature_limit",
                    models.DecimalField(
                        blank=True,
                        decimal_places=1,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="return temperature limit in °C",
                    ),
                ),
                (
                    "return_temperature_days",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="days allowed over the limit"
                    ),
                ),
                (
                    "return_temperature_surcharge",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="In the unit of the energy price.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="surcharge on the energy price",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tariffs",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff",
                "verbose_name_plural": "tariffs",
                "ordering": ["name"],
            },
        ),
        migrations.AddField(
            model_name="priceset",
            name="tariff",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="price_sets",
                to="tariffs.tariff",
                verbose_name="tariff",
            ),
        ),
        migrations.CreateModel(
            name="Levy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "valid_until",
                    models.DateField(blank=True, null=True, verbose_name="valid until"),
                ),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="In the unit of the energy price.",
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="price",
                    ),
                ),
                ("reason", models.TextField(verbose_name="reason")),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="levies",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "levy",
                "verbose_name_plural": "levies",
                "ordering": ["valid_from", "name"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalPriceSet",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "capacity_minimum",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="minimum capacity price a year",
                    ),
                ),
                (
                    "connection_minimum",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="minimum connection fee",
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="source or reason")),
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
                "verbose_name": "historical price set",
                "verbose_name_plural": "historical price sets",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalLevy",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "valid_until",
                    models.DateField(blank=True, null=True, verbose_name="valid until"),
                ),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="In the unit of the energy price.",
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="price",
                    ),
                ),
                ("reason", models.TextField(verbose_name="reason")),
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
                "verbose_name": "historical levy",
                "verbose_name_plural": "historical levies",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AddConstraint(
            model_name="tariff",
            constraint=models.UniqueConstraint(fields=("utility", "key"), name="tariff_key_once"),
        ),
        migrations.AddConstraint(
            model_name="priceset",
            constraint=models.UniqueConstraint(
                fields=("tariff", "valid_from"), name="one_price_set_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="levy",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_until__gte", models.F("valid_from")),
                    ("valid_until", None),
                    _connector="OR",
                ),
                name="levy_ends_after_start",
                violation_error_message="The end is before the start.",
            ),
        ),
    ]
