from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("invoices", "0001_initial"),
        ("networks", "0001_initial"),
        ("supply", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AdvancedPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="advanced_periods",
                        to="supply.contract",
                    ),
                ),
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="advanced_period",
                        to="invoices.invoice",
                    ),
                ),
            ],
            options={
                "ordering": ["first_day"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAdvancePlan",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (0, "no advances"),
                            (1, "monthly"),
                            (3, "quarterly"),
                            (6, "half-yearly"),
                        ],
                        null=True,
                        verbose_name="advances",
                    ),
                ),
                (
                    "starts_on",
                    models.DateField(blank=True, null=True, verbose_name="advances from"),
                ),
                (
                    "yearly_amount",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("1"))],
                        verbose_name="amount a year",
                    ),
                ),
                (
                    "set_by_customer",
                    models.BooleanField(default=False, verbose_name="chosen by the customer"),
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
                        verbose_name="contract",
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
                "verbose_name": "historical advance plan",
                "verbose_name_plural": "historical advance plans",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalAdvanceRule",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "no advances"),
                            (1, "monthly"),
                            (3, "quarterly"),
                            (6, "half-yearly"),
                        ],
                        default=3,
                        verbose_name="advances",
                    ),
                ),
                (
                    "starts_on",
                    models.DateField(
                        help_text="No advance is invoiced for earlier days.",
                        verbose_name="advances from",
                    ),
                ),
                (
                    "customers_may_change",
                    models.BooleanField(
                        default=True, verbose_name="customers may change the amount"
                    ),
                ),
                (
                    "lowest_percent",
                    models.PositiveSmallIntegerField(
                        default=80,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="at least, in % of the proposal",
                    ),
                ),
                (
                    "highest_percent",
                    models.PositiveSmallIntegerField(
                        default=200,
                        validators=[
                            django.core.validators.MinValueValidator(100),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="at most, in % of the proposal",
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
                        help_text="Empty: all tariffs without a rule of their own.",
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
                "verbose_name": "historical advance rule",
                "verbose_name_plural": "historical advance rules",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("period_start", models.DateField(null=True, verbose_name="from")),
                ("period_end", models.DateField(null=True, verbose_name="to")),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("reading", "Reading"),
                            ("price", "Price"),
                            ("adjustment", "Price adjustment"),
                            ("customer", "Customer"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                        verbose_name="cause",
                    ),
                ),
                ("reason", models.TextField(verbose_name="reason")),
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="hold",
                        to="supply.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "held contract",
                "verbose_name_plural": "held contracts",
                "ordering": ["contract_id"],
            },
        ),
        migrations.CreateModel(
            name="AdvancePlan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (0, "no advances"),
                            (1, "monthly"),
                            (3, "quarterly"),
                            (6, "half-yearly"),
                        ],
                        null=True,
                        verbose_name="advances",
                    ),
                ),
                (
                    "starts_on",
                    models.DateField(blank=True, null=True, verbose_name="advances from"),
                ),
                (
                    "yearly_amount",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("1"))],
                        verbose_name="amount a year",
                    ),
                ),
                (
                    "set_by_customer",
                    models.BooleanField(default=False, verbose_name="chosen by the customer"),
                ),
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advance_plan",
                        to="supply.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "advance plan",
                "verbose_name_plural": "advance plans",
                "ordering": ["contract_id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("months", None),
                            ("months", 0),
                            ("starts_on__isnull", False),
                            _connector="OR",
                        ),
                        name="own_rhythm_has_a_start",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="AdvanceRule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "no advances"),
                            (1, "monthly"),
                            (3, "quarterly"),
                            (6, "half-yearly"),
                        ],
                        default=3,
                        verbose_name="advances",
                    ),
                ),
                (
                    "starts_on",
                    models.DateField(
                        help_text="No advance is invoiced for earlier days.",
                        verbose_name="advances from",
                    ),
                ),
                (
                    "customers_may_change",
                    models.BooleanField(
                        default=True, verbose_name="customers may change the amount"
                    ),
                ),
                (
                    "lowest_percent",
                    models.PositiveSmallIntegerField(
                        default=80,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="at least, in % of the proposal",
                    ),
                ),
                (
                    "highest_percent",
                    models.PositiveSmallIntegerField(
                        default=200,
                        validators=[
                            django.core.validators.MinValueValidator(100),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="at most, in % of the proposal",
                    ),
                ),
                (
                    "tariff",
                    models.OneToOneField(
                        blank=True,
                        help_text="Empty: all tariffs without a rule of their own.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advance_rule",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advance_rules",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "advance rule",
                "verbose_name_plural": "advance rules",
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("tariff", None)),
                        fields=("utility",),
                        name="one_general_advance_rule",
                        violation_error_message="There is already a rule for all tariffs.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="review",
                        serialize=False,
                        to="invoices.invoice",
                    ),
                ),
                (
                    "amount_before",
                    models.DecimalField(
                        decimal_places=2, max_digits=14, null=True, verbose_name="costs last year"
                    ),
                ),
                (
                    "kwh_before",
                    models.DecimalField(
                        decimal_places=3, max_digits=15, null=True, verbose_name="last year's kWh"
                    ),
                ),
                ("change", models.SmallIntegerField(null=True, verbose_name="change in %")),
                (
                    "remark",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("stale", "Out of date"),
                            ("no_use", "No consumption"),
                            ("outlier", "Far from last year"),
                            ("estimated", "Estimated reading"),
                            ("first", "Nothing to compare"),
                            ("other_days", "Last year's period differs"),
                        ],
                        max_length=10,
                        verbose_name="remark",
                    ),
                ),
                ("rank", models.PositiveSmallIntegerField()),
                (
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reviews",
                        to="networks.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "drafted settlement",
                "verbose_name_plural": "drafted settlements",
                "ordering": ["-rank", "invoice_id"],
                "indexes": [
                    models.Index(fields=["utility", "-rank", "invoice"], name="outliers_first")
                ],
            },
        ),
    ]
