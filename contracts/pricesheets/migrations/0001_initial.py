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
        ("documents", "0001_initial"),
        ("networks", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SheetContent",
            fields=[],
            options={
                "verbose_name": "price sheet",
                "verbose_name_plural": "price sheets",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("tariffs.tariff",),
        ),
        migrations.CreateModel(
            name="HistoricalOtherFee",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="net price",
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
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical other fee",
                "verbose_name_plural": "historical other fees",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSheetContent",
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
                "verbose_name": "historical price sheet",
                "verbose_name_plural": "historical price sheets",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTextSection",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField(default=1, verbose_name="order")),
                (
                    "before_prices",
                    models.BooleanField(default=False, verbose_name="stands before the prices"),
                ),
                ("title", models.CharField(max_length=100, verbose_name="title")),
                ("text", models.TextField(verbose_name="text")),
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
                    ),
                ),
            ],
            options={
                "verbose_name": "historical text section",
                "verbose_name_plural": "historical text sections",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="OtherFee",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="net price",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="other_fees",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "other fee",
                "verbose_name_plural": "other fees",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="TextSection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField(default=1, verbose_name="order")),
                (
                    "before_prices",
                    models.BooleanField(default=False, verbose_name="stands before the prices"),
                ),
                ("title", models.CharField(max_length=100, verbose_name="title")),
                ("text", models.TextField(verbose_name="text")),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="text_sections",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "text section",
                "verbose_name_plural": "text sections",
                "ordering": ["position", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Edition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "locale",
                    models.CharField(
                        choices=[
                            ("de-ch", "Deutsch (Schweiz)"),
                            ("de-at", "Deutsch (Österreich)"),
                            ("en", "English"),
                        ],
                        max_length=5,
                        verbose_name="language",
                    ),
                ),
                ("content_hash", models.CharField(editable=False, max_length=64)),
                (
                    "published_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="published"
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="documents.document",
                        verbose_name="document",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="editions",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "published price sheet",
                "verbose_name_plural": "published price sheets",
                "ordering": ["-valid_from", "-pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("tariff", "content_hash"), name="edition_once")
                ],
            },
        ),
    ]
