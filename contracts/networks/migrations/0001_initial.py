from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import contracts.networks.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FuelMix",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                (
                    "co2_grams_per_kwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=7,
                        null=True,
                        verbose_name="CO₂ factor in g/kWh",
                    ),
                ),
            ],
            options={
                "verbose_name": "fuel mix",
                "verbose_name_plural": "fuel mixes",
                "ordering": ["year"],
            },
        ),
        migrations.CreateModel(
            name="Network",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "key",
                    models.SlugField(
                        help_text="Used in web addresses and commands.", verbose_name="short name"
                    ),
                ),
                (
                    "degree_days",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="Twelve weights, January to December. Leave empty for the standard ones.",
                        verbose_name="degree days",
                    ),
                ),
            ],
            options={
                "verbose_name": "network",
                "verbose_name_plural": "networks",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Utility",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("street", models.CharField(max_length=70, verbose_name="street")),
                (
                    "house_number",
                    models.CharField(blank=True, max_length=16, verbose_name="house number"),
                ),
                ("postal_code", models.CharField(max_length=16, verbose_name="postal code")),
                ("town", models.CharField(max_length=35, verbose_name="town")),
                ("name", models.CharField(max_length=70, verbose_name="name")),
                (
                    "key",
                    models.SlugField(
                        help_text="Used in web addresses and commands.",
                        unique=True,
                        verbose_name="short name",
                    ),
                ),
                (
                    "country",
                    models.CharField(
                        choices=[("CH", "Switzerland"), ("AT", "Austria")],
                        default="CH",
                        max_length=2,
                        verbose_name="country",
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("de", "German"), ("en", "English")],
                        default="de",
                        max_length=2,
                        verbose_name="language",
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="phone")),
                ("website", models.URLField(blank=True, verbose_name="website")),
                ("logo", models.ImageField(blank=True, upload_to="logos/", verbose_name="logo")),
                (
                    "colour",
                    models.CharField(
                        default="#b4441f",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A#[0-9a-fA-F]{6}\\Z", "Enter a colour like #b4441f."
                            )
                        ],
                        verbose_name="colour",
                    ),
                ),
                (
                    "vat_registered",
                    models.BooleanField(default=True, verbose_name="registered for VAT"),
                ),
                (
                    "vat_number",
                    models.CharField(blank=True, max_length=30, verbose_name="VAT number"),
                ),
                (
                    "iban",
                    models.CharField(
                        max_length=42,
                        validators=[contracts.networks.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "qr_iban",
                    models.CharField(
                        blank=True,
                        help_text="If your bank gave you one. Invoices then carry a QR reference.",
                        max_length=42,
                        validators=[contracts.networks.validators.validate_iban],
                        verbose_name="QR-IBAN",
                    ),
                ),
                (
                    "bic",
                    models.CharField(
                        blank=True,
                        max_length=11,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?\\Z"
                            )
                        ],
                        verbose_name="BIC",
                    ),
                ),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="payment term in days",
                    ),
                ),
                (
                    "requires_totp",
                    models.BooleanField(
                        default=False, verbose_name="staff must use two-factor sign-in"
                    ),
                ),
                (
                    "is_demo",
                    models.BooleanField(default=False, editable=False, verbose_name="demo data"),
                ),
            ],
            options={
                "verbose_name": "utility",
                "verbose_name_plural": "utilities",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="FuelShare",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fuel", models.CharField(max_length=60, verbose_name="fuel")),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="share in %",
                    ),
                ),
                (
                    "mix",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="shares",
                        to="networks.fuelmix",
                    ),
                ),
            ],
            options={
                "verbose_name": "fuel share",
                "verbose_name_plural": "fuel shares",
                "ordering": ["-percent", "fuel"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalFuelShare",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("fuel", models.CharField(max_length=60, verbose_name="fuel")),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="share in %",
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
                    "mix",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="networks.fuelmix",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical fuel share",
                "verbose_name_plural": "historical fuel shares",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalUtility",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("street", models.CharField(max_length=70, verbose_name="street")),
                (
                    "house_number",
                    models.CharField(blank=True, max_length=16, verbose_name="house number"),
                ),
                ("postal_code", models.CharField(max_length=16, verbose_name="postal code")),
                ("town", models.CharField(max_length=35, verbose_name="town")),
                ("name", models.CharField(max_length=70, verbose_name="name")),
                (
                    "key",
                    models.SlugField(
                        help_text="Used in web addresses and commands.", verbose_name="short name"
                    ),
                ),
                (
                    "country",
                    models.CharField(
                        choices=[("CH", "Switzerland"), ("AT", "Austria")],
                        default="CH",
                        max_length=2,
                        verbose_name="country",
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("de", "German"), ("en", "English")],
                        default="de",
                        max_length=2,
                        verbose_name="language",
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="phone")),
                ("website", models.URLField(blank=True, verbose_name="website")),
                ("logo", models.CharField(blank=True, max_length=100, verbose_name="logo")),
                (
                    "colour",
                    models.CharField(
                        default="#b4441f",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A#[0-9a-fA-F]{6}\\Z", "Enter a colour like #b4441f."
                            )
                        ],
                        verbose_name="colour",
                    ),
                ),
                (
                    "vat_registered",
                    models.BooleanField(default=True, verbose_name="registered for VAT"),
                ),
                (
                    "vat_number",
                    models.CharField(blank=True, max_length=30, verbose_name="VAT number"),
                ),
                (
                    "iban",
                    models.CharField(
                        max_length=42,
                        validators=[contracts.networks.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "qr_iban",
                    models.CharField(
                        blank=True,
                        help_text="If your bank gave you one. Invoices then carry a QR reference.",
                        max_length=42,
                        validators=[contracts.networks.validators.validate_iban],
                        verbose_name="QR-IBAN",
                    ),
                ),
                (
                    "bic",
                    models.CharField(
                        blank=True,
                        max_length=11,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?\\Z"
                            )
                        ],
                        verbose_name="BIC",
                    ),
                ),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="payment term in days",
                    ),
                ),
                (
                    "requires_totp",
                    models.BooleanField(
                        default=False, verbose_name="staff must use two-factor sign-in"
                    ),
                ),
                (
                    "is_demo",
                    models.BooleanField(default=False, editable=False, verbose_name="demo data"),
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
            ],
            options={
                "verbose_name": "historical utility",
                "verbose_name_plural": "historical utilities",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalFuelMix",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                (
                    "co2_grams_per_kwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=7,
                        null=True,
                        verbose_name="CO₂ factor in g/kWh",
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
                    "network",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="networks.network",
                        verbose_name="network",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical fuel mix",
                "verbose_name_plural": "historical fuel mixes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AddField(
            model_name="fuelmix",
            name="network",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="fuel_mixes",
                to="networks.network",
                verbose_name="network",
            ),
        ),
        migrations.AddField(
            model_name="network",
            name="utility",
            field=models.ForeignKey(
                editable=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="networks",
                to="networks.utility",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalVatRate",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=4,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="rate in %",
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
                "verbose_name": "historical VAT rate",
                "verbose_name_plural": "historical VAT rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalNetwork",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "key",
                    models.SlugField(
                        help_text="Used in web addresses and commands.", verbose_name="short name"
                    ),
                ),
                (
                    "degree_days",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="Twelve weights, January to December. Leave empty for the standard ones.",
                        verbose_name="degree days",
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
                "verbose_name": "historical network",
                "verbose_name_plural": "historical networks",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="VatRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=4,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="rate in %",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="vat_rates",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "VAT rate",
                "verbose_name_plural": "VAT rates",
                "ordering": ["valid_from"],
            },
        ),
        migrations.AddConstraint(
            model_name="fuelmix",
            constraint=models.UniqueConstraint(
                fields=("network", "year"), name="one_fuel_mix_a_year"
            ),
        ),
        migrations.AddConstraint(
            model_name="network",
            constraint=models.UniqueConstraint(fields=("utility", "key"), name="network_key_once"),
        ),
        migrations.AddConstraint(
            model_name="vatrate",
            constraint=models.UniqueConstraint(
                fields=("utility", "valid_from"), name="one_vat_rate_a_day"
            ),
        ),
    ]
