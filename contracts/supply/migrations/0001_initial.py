from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import djmoney.models.fields
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("networks", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Connection",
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
                ("number", models.CharField(max_length=20, verbose_name="connection number")),
                (
                    "description",
                    models.CharField(blank=True, max_length=100, verbose_name="description"),
                ),
                (
                    "pipe_metres",
                    models.DecimalField(
                        blank=True,
                        decimal_places=1,
                        max_digits=7,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="metres of pipe from the main",
                    ),
                ),
                (
                    "fee_charged_before",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Without VAT. It is deducted when the capacity is increased.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="connection fee charged by the previous system",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="connections",
                        to="networks.network",
                        verbose_name="network",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="connections",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "connection",
                "verbose_name_plural": "connections",
                "ordering": ["town", "street", "house_number"],
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, verbose_name="contract number")),
                (
                    "capacity_kw",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="capacity at the start in kW",
                    ),
                ),
                (
                    "expected_kwh",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="expected kWh a year"
                    ),
                ),
                (
                    "start",
                    models.DateField(
                        blank=True,
                        help_text="Only for a contract that is running already. Commissioning starts a new one.",
                        null=True,
                        verbose_name="first day of supply",
                    ),
                ),
                ("end", models.DateField(blank=True, null=True, verbose_name="last day of supply")),
                (
                    "billed_elsewhere_through",
                    models.DateField(
                        blank=True, null=True, verbose_name="billed by the previous system through"
                    ),
                ),
                ("offered_on", models.DateField(blank=True, null=True, verbose_name="offered on")),
                (
                    "offer_valid_until",
                    models.DateField(blank=True, null=True, verbose_name="offer valid until"),
                ),
                ("signed_on", models.DateField(blank=True, null=True, verbose_name="signed on")),
                (
                    "agreed_connection_fee",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Without VAT. Empty: the tariff's fee.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed connection fee",
                    ),
                ),
                (
                    "flex_kwh",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The Flex fee and credit are based on it. Empty: the expected kWh.",
                        null=True,
                        verbose_name="agreed kWh a year for Flex",
                    ),
                ),
                (
                    "term_years",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty: for an indefinite time.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99),
                        ],
                        verbose_name="term in years",
                    ),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        default=6,
                        validators=[django.core.validators.MaxValueValidator(120)],
                        verbose_name="notice period in months",
                    ),
                ),
                (
                    "renewal_years",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Unless notice is given. Empty: no renewal.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99),
                        ],
                        verbose_name="renews by years",
                    ),
                ),
                (
                    "term_ends_on",
                    models.DateField(
                        blank=True,
                        help_text="Empty: worked out from the first day of supply and the term.",
                        null=True,
                        verbose_name="current term ends on",
                    ),
                ),
                (
                    "flex_ends_on",
                    models.DateField(
                        editable=False, null=True, verbose_name="Flex credit lasts until"
                    ),
                ),
                (
                    "notice_given_on",
                    models.DateField(editable=False, null=True, verbose_name="notice given on"),
                ),
                (
                    "notice_ends_on",
                    models.DateField(editable=False, null=True, verbose_name="notice given for"),
                ),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="supply.connection",
                        verbose_name="connection",
                    ),
                ),
                (
                    "predecessor",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successor",
                        to="supply.contract",
                        verbose_name="previous contract",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract",
                "verbose_name_plural": "contracts",
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="CapacityChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changed_on", models.DateField(verbose_name="changed on")),
                ("valid_from", models.DateField(verbose_name="charged from")),
                (
                    "capacity_kw",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="capacity in kW",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="capacity_changes",
                        to="supply.contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "capacity change",
                "verbose_name_plural": "capacity changes",
                "ordering": ["valid_from", "changed_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="BilledPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("invoice_number", models.CharField(max_length=20)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="billed_periods",
                        to="supply.contract",
                    ),
                ),
            ],
            options={
                "ordering": ["first_day"],
            },
        ),
        migrations.CreateModel(
            name="Customer",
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
                ("number", models.CharField(max_length=20, verbose_name="customer number")),
                (
                    "kind",
                    models.CharField(
                        choices=[("person", "Person"), ("firm", "Firm")],
                        default="person",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("name", models.CharField(max_length=70, verbose_name="surname or firm")),
                (
                    "first_name",
                    models.CharField(blank=True, max_length=70, verbose_name="first name"),
                ),
                (
                    "address_extra",
                    models.CharField(blank=True, max_length=70, verbose_name="c/o or attention"),
                ),
                (
                    "country",
                    models.CharField(
                        help_text="Two letters, such as CH, AT or DE.",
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
                (
                    "delivery",
                    models.CharField(
                        choices=[("post", "By post"), ("email", "By email")],
                        default="post",
                        max_length=10,
                        verbose_name="delivery",
                    ),
                ),
                (
                    "vat_number",
                    models.CharField(blank=True, max_length=30, verbose_name="VAT number"),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="customers",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "customer",
                "verbose_name_plural": "customers",
                "ordering": ["name", "first_name"],
            },
        ),
        migrations.AddField(
            model_name="contract",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="contracts",
                to="supply.customer",
                verbose_name="customer",
            ),
        ),
        migrations.CreateModel(
            name="FlexStage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField(verbose_name="stage")),
                (
                    "years",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99),
                        ],
                        verbose_name="years",
                    ),
                ),
                (
                    "energy_percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="% off the energy price",
                    ),
                ),
                (
                    "capacity_percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="% off the capacity price",
                    ),
                ),
                (
                    "agreed_fee",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Empty: the planned rebate.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed Flex fee a year",
                    ),
                ),
                (
                    "opening_credit",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Only for a stage that was paid for before. No Flex fee is invoiced for it.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="credit left from the previous system",
                    ),
                ),
                (
                    "fee_per_year_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "fee_per_year",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2,
                        default_currency="CHF",
                        max_digits=14,
                        verbose_name="Flex fee a year",
                    ),
                ),
                (
                    "credit_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "credit",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2,
                        default_currency="CHF",
                        max_digits=14,
                        verbose_name="credit",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="flex_stages",
                        to="supply.contract",
                    ),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="copies",
                        to="supply.flexstage",
                    ),
                ),
            ],
            options={
                "verbose_name": "Flex stage",
                "verbose_name_plural": "Flex stages",
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalCapacityChange",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("changed_on", models.DateField(verbose_name="changed on")),
                ("valid_from", models.DateField(verbose_name="charged from")),
                (
                    "capacity_kw",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="capacity in kW",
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
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.contract",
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
                "verbose_name": "historical capacity change",
                "verbose_name_plural": "historical capacity changes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalConnection",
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
                ("number", models.CharField(max_length=20, verbose_name="connection number")),
                (
                    "description",
                    models.CharField(blank=True, max_length=100, verbose_name="description"),
                ),
                (
                    "pipe_metres",
                    models.DecimalField(
                        blank=True,
                        decimal_places=1,
                        max_digits=7,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="metres of pipe from the main",
                    ),
                ),
                (
                    "fee_charged_before",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Without VAT. It is deducted when the capacity is increased.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="connection fee charged by the previous system",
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
                "verbose_name": "historical connection",
                "verbose_name_plural": "historical connections",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalContract",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, verbose_name="contract number")),
                (
                    "capacity_kw",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="capacity at the start in kW",
                    ),
                ),
                (
                    "expected_kwh",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="expected kWh a year"
                    ),
                ),
                (
                    "start",
                    models.DateField(
                        blank=True,
                        help_text="Only for a contract that is running already. Commissioning starts a new one.",
                        null=True,
                        verbose_name="first day of supply",
                    ),
                ),
                ("end", models.DateField(blank=True, null=True, verbose_name="last day of supply")),
                (
                    "billed_elsewhere_through",
                    models.DateField(
                        blank=True, null=True, verbose_name="billed by the previous system through"
                    ),
                ),
                ("offered_on", models.DateField(blank=True, null=True, verbose_name="offered on")),
                (
                    "offer_valid_until",
                    models.DateField(blank=True, null=True, verbose_name="offer valid until"),
                ),
                ("signed_on", models.DateField(blank=True, null=True, verbose_name="signed on")),
                (
                    "agreed_connection_fee",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Without VAT. Empty: the tariff's fee.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed connection fee",
                    ),
                ),
                (
                    "flex_kwh",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="The Flex fee and credit are based on it. Empty: the expected kWh.",
                        null=True,
                        verbose_name="agreed kWh a year for Flex",
                    ),
                ),
                (
                    "term_years",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty: for an indefinite time.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99),
                        ],
                        verbose_name="term in years",
                    ),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        default=6,
                        validators=[django.core.validators.MaxValueValidator(120)],
                        verbose_name="notice period in months",
                    ),
                ),
                (
                    "renewal_years",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Unless notice is given. Empty: no renewal.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99),
                        ],
                        verbose_name="renews by years",
                    ),
                ),
                (
                    "term_ends_on",
                    models.DateField(
                        blank=True,
                        help_text="Empty: worked out from the first day of supply and the term.",
                        null=True,
                        verbose_name="current term ends on",
                    ),
                ),
                (
                    "flex_ends_on",
                    models.DateField(
                        editable=False, null=True, verbose_name="Flex credit lasts until"
                    ),
                ),
                (
                    "notice_given_on",
                    models.DateField(editable=False, null=True, verbose_name="notice given on"),
                ),
                (
                    "notice_ends_on",
                    models.DateField(editable=False, null=True, verbose_name="notice given for"),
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
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.customer",
                        verbose_name="customer",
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
                    "predecessor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.contract",
                        verbose_name="previous contract",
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
                "verbose_name": "historical contract",
                "verbose_name_plural": "historical contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCustomer",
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
                ("number", models.CharField(max_length=20, verbose_name="customer number")),
                (
                    "kind",
                    models.CharField(
                        choices=[("person", "Person"), ("firm", "Firm")],
                        default="person",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("name", models.CharField(max_length=70, verbose_name="surname or firm")),
                (
                    "first_name",
                    models.CharField(blank=True, max_length=70, verbose_name="first name"),
                ),
                (
                    "address_extra",
                    models.CharField(blank=True, max_length=70, verbose_name="c/o or attention"),
                ),
                (
                    "country",
                    models.CharField(
                        help_text="Two letters, such as CH, AT or DE.",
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
                (
                    "delivery",
                    models.CharField(
                        choices=[("post", "By post"), ("email", "By email")],
                        default="post",
                        max_length=10,
                        verbose_name="delivery",
                    ),
                ),
                (
                    "vat_number",
                    models.CharField(blank=True, max_length=30, verbose_name="VAT number"),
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
                "verbose_name": "historical customer",
                "verbose_name_plural": "historical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalFlexStage",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField(verbose_name="stage")),
                (
                    "years",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99),
                        ],
                        verbose_name="years",
                    ),
                ),
                (
                    "energy_percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="% off the energy price",
                    ),
                ),
                (
                    "capacity_percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="% off the capacity price",
                    ),
                ),
                (
                    "agreed_fee",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Empty: the planned rebate.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="agreed Flex fee a year",
                    ),
                ),
                (
                    "opening_credit",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Only for a stage that was paid for before. No Flex fee is invoiced for it.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="credit left from the previous system",
                    ),
                ),
                (
                    "fee_per_year_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "fee_per_year",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2,
                        default_currency="CHF",
                        max_digits=14,
                        verbose_name="Flex fee a year",
                    ),
                ),
                (
                    "credit_currency",
                    djmoney.models.fields.CurrencyField(
                        choices=[("CHF", "CHF"), ("EUR", "EUR")],
                        default="CHF",
                        editable=False,
                        max_length=3,
                    ),
                ),
                (
                    "credit",
                    djmoney.models.fields.MoneyField(
                        decimal_places=2,
                        default_currency="CHF",
                        max_digits=14,
                        verbose_name="credit",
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
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.contract",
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
                    "origin",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.flexstage",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical Flex stage",
                "verbose_name_plural": "historical Flex stages",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalIndividualPrice",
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
                        ],
                        max_length=20,
                        verbose_name="component",
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="In the tariff's unit. Empty: back to the tariff.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="price",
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
                    "is_indexed",
                    models.BooleanField(default=False, verbose_name="follows the tariff's formula"),
                ),
                ("reason", models.CharField(blank=True, max_length=500, verbose_name="reason")),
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
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.contract",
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
                "verbose_name": "historical individual price",
                "verbose_name_plural": "historical individual prices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSealing",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first sealed day")),
                (
                    "last_day",
                    models.DateField(blank=True, null=True, verbose_name="last sealed day"),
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
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="supply.contract",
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
                "verbose_name": "historical sealing",
                "verbose_name_plural": "historical sealings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="IndividualPrice",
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
                        ],
                        max_length=20,
                        verbose_name="component",
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="In the tariff's unit. Empty: back to the tariff.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="price",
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
                    "is_indexed",
                    models.BooleanField(default=False, verbose_name="follows the tariff's formula"),
                ),
                ("reason", models.CharField(blank=True, max_length=500, verbose_name="reason")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="individual_prices",
                        to="supply.contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "individual price",
                "verbose_name_plural": "individual prices",
                "ordering": ["valid_from", "component"],
            },
        ),
        migrations.CreateModel(
            name="Sealing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first sealed day")),
                (
                    "last_day",
                    models.DateField(blank=True, null=True, verbose_name="last sealed day"),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sealings",
                        to="supply.contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "sealing",
                "verbose_name_plural": "sealings",
                "ordering": ["first_day"],
            },
        ),
        migrations.AddIndex(
            model_name="connection",
            index=models.Index(
                fields=["utility", "town", "street", "house_number"],
                name="supply_conn_utility_ed8e14_idx",
            ),
        ),
        migrations.AddConstraint(
            model_name="connection",
            constraint=models.UniqueConstraint(
                fields=("utility", "number"), name="connection_number_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="billedperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("last_day__gte", models.F("first_day")), ("last_day", None), _connector="OR"
                ),
                name="billed_period_in_order",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(
                fields=["utility", "name", "first_name"], name="supply_cust_utility_3fa5a4_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="customer",
            constraint=models.UniqueConstraint(
                fields=("utility", "number"), name="customer_number_once"
            ),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(fields=["utility", "start"], name="supply_cont_utility_ee5759_idx"),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(
                fields=["utility", "end", "term_ends_on"], name="supply_cont_utility_bc4eed_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.UniqueConstraint(
                fields=("utility", "number"), name="contract_number_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gte", models.F("start")), ("end", None), _connector="OR"),
                name="contract_ends_after_start",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="flexstage",
            constraint=models.UniqueConstraint(
                fields=("contract", "position"), name="flex_stage_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="individualprice",
            constraint=models.UniqueConstraint(
                fields=("contract", "component", "valid_from"), name="one_individual_price_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="sealing",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("last_day__gte", models.F("first_day")), ("last_day", None), _connector="OR"
                ),
                name="sealing_ends_after_start",
                violation_error_message="The end is before the start.",
            ),
        ),
    ]
