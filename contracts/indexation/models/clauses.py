"""How a tariff's prices follow indices."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import count, takewhile

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from contracts.core.models import Tracked
from contracts.indexation.models.series import IndexSeries, positive
from contracts.indexation.texts import formula_error_text
from contracts.pricing.formulas.parsing import MAX_LENGTH, parse
from contracts.pricing.formulas.syntax import FormulaError
from contracts.pricing.formulas.windows import Window, WindowKind
from contracts.tariffs.models import COMPONENTS, Tariff, figure

# Far enough from the calendar's ends for every window and notice period.
PLAUSIBLE_DAY = [MinValueValidator(date(1950, 1, 1)), MaxValueValidator(date(2150, 12, 31))]


class Clause(Tracked):
    """When a tariff's prices are adjusted, and how that is decided and announced."""

    utility_path = "tariff__utility"

    tariff = models.OneToOneField(
        Tariff, models.CASCADE, related_name="clause", verbose_name=_("tariff")
    )
    base_date = models.DateField(
        _("base prices of"),
        validators=PLAUSIBLE_DAY,
        help_text=_("The tariff's prices on this day are the base prices, P0."),
    )
    first_date = models.DateField(_("first reference date"), validators=PLAUSIBLE_DAY)
    every_months = models.PositiveSmallIntegerField(
        _("adjusted"),
        choices={12: _("yearly"), 6: _("half-yearly"), 3: _("quarterly"), 1: _("monthly")},
        default=12,
    )
    notice_months = models.PositiveSmallIntegerField(
        _("months of notice to customers"), default=0, validators=[MaxValueValidator(12)]
    )
    lead_days = models.PositiveSmallIntegerField(
        _("days to decide"),
        default=30,
        validators=[MaxValueValidator(365)],
        help_text=_("The adjustment is proposed this long before customers must hear of it."),
    )
    automatic_percent = figure(
        _("approve automatically up to %"),
        places=2,
        optional=True,
        help_text=_("If no price moves by more than this. Empty: staff always decide."),
    )
    is_ceiling = models.BooleanField(
        _("the formula is an upper limit"),
        default=False,
        help_text=_("A higher price then needs a statutory reason and a written calculation."),
    )
    note = models.TextField(_("note for customers"), blank=True)

    class Meta:
        ordering = ["tariff__name"]
        verbose_name = _("price clause")
        verbose_name_plural = _("price clauses")

    def __str__(self) -> str:
        return str(self.tariff)

    def _date_number(self, number: int) -> date:
        return self.first_date + relativedelta(months=number * self.every_months)

    def reference_dates(self) -> Iterator[date]:
        """All of them, without end."""
        return map(self._date_number, count())

    def date_in_force(self, day: date) -> date:
        """The last reference date up to `day`, or the one that would precede the first."""
        passed = takewhile(lambda reference: reference <= day, self.reference_dates())
        return max(passed, default=self._date_number(-1))

    def date_after(self, day: date) -> date:
        return next(reference for reference in self.reference_dates() if reference > day)

    def notice_deadline(self, valid_from: date) -> date:
        return valid_from - relativedelta(months=self.notice_months)

    def proposal_day(self, reference_date: date) -> date:
        return self.notice_deadline(reference_date) - timedelta(days=self.lead_days)

    def lawful_from(self, valid_from: date, *, notified_on: date) -> date:
        """The first day on which prices meant for `valid_from` can apply after such a notice."""
        if not self.notice_months or notified_on <= self.notice_deadline(valid_from):
            return valid_from
        day = notified_on + relativedelta(months=self.notice_months)
        # Three months from 30 November end with February, so the prices start on 1 March.
        return day if day.day == notified_on.day else day + timedelta(days=1)

    def clean(self) -> None:
        if self.base_date and self.first_date and self.first_date <= self.base_date:
            raise ValidationError({"first_date": _("It must be after the day of the base prices.")})


def validate_formula(text: str) -> None:
    try:
        parse(text)
    except FormulaError as error:
        raise ValidationError(formula_error_text(error)) from error


class Formula(Tracked):
    """One component's new price, the same formula for each of its bands."""

    utility_path = "clause__tariff__utility"

    clause = models.ForeignKey(Clause, models.CASCADE, related_name="formulas")
    component = models.CharField(_("component"), max_length=20, choices=COMPONENTS)
    text = models.CharField(
        _("formula"),
        max_length=MAX_LENGTH,
        validators=[validate_formula],
        help_text=_(
            "Such as P0 * (0.3 + 0.7 * L / L0). P0 is the base price and P_prev the price so far. "
            "An index L has its base value L0 and its previous value L_prev. "
            "Functions: min(a, b), max(a, b), round(a, 0.01), if(a > b, c, d)."
        ),
    )
    base_date = models.DateField(
        _("own base prices of"),
        null=True,
        blank=True,
        validators=PLAUSIBLE_DAY,
        help_text=_("Only if they are from another day than the clause's."),
    )
    indexes_fixed = models.BooleanField(_("also for fixed amounts"), default=True)
    indexes_minimum = models.BooleanField(_("also for the minimum"), default=False)
    chains_calculated = models.BooleanField(
        _("P_prev is the calculated price"),
        default=False,
        help_text=_("Otherwise it is the charged one, and a chain loses a waived rise for good."),
    )

    class Meta:
        ordering = ["component"]
        verbose_name = _("formula")
        verbose_name_plural = _("formulas")
        constraints = [
            models.UniqueConstraint(fields=["clause", "component"], name="one_formula_a_component")
        ]

    def __str__(self) -> str:
        return str(COMPONENTS.get(self.component, ""))


class Term(Tracked):
    """An index as the formulas use it: its symbol, window and base value."""

    utility_path = "clause__tariff__utility"

    clause = models.ForeignKey(Clause, models.CASCADE, related_name="terms")
    symbol = models.CharField(
        _("symbol"),
        max_length=8,
        validators=[
            RegexValidator(
                r"\A(?!P\Z)[A-Za-z][A-Za-z0-9]*(?<!0)\Z",
                _("Use letters, such as L or CO2. P is the price, and a final 0 the base value."),
            )
        ],
    )
    series = models.ForeignKey(
        IndexSeries, models.RESTRICT, related_name="terms", verbose_name=_("index series")
    )
    base_value = positive(
        _("base value"),
        optional=True,
        help_text=_("Empty: the window's value for the day of the base prices."),
    )
    window = models.CharField(
        _("window"),
        max_length=20,
        choices={
            WindowKind.CALENDAR_YEAR.value: _("Mean of the previous calendar year"),
            WindowKind.ANNUAL_VALUE.value: _("Published value of the previous calendar year"),
            WindowKind.MONTHS.value: _("One month, or the mean of several"),
        },
        default=WindowKind.CALENDAR_YEAR.value,
    )
    months = models.PositiveSmallIntegerField(
        _("number of months"), default=1, validators=[MinValueValidator(1), MaxValueValidator(60)]
    )
    last_month = models.PositiveSmallIntegerField(
        _("last month"), choices=MONTHS, null=True, blank=True
    )
    lag = models.PositiveSmallIntegerField(
        _("lag in months"),
        default=1,
        validators=[MaxValueValidator(60)],
        help_text=_("The window ends at least this long before the month of the reference date."),
    )
    factor = positive(
        _("multiply by"), default=Decimal(1), help_text=_("100 turns francs into Rappen.")
    )
    unit = models.CharField(_("unit after multiplying"), max_length=30, blank=True)
    step = positive(_("round the value to"), optional=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("index in the formulas")
        verbose_name_plural = _("indices in the formulas")
        constraints = [models.UniqueConstraint(fields=["clause", "symbol"], name="symbol_once")]

    def __str__(self) -> str:
        return self.symbol

    @property
    def rule(self) -> Window:
        return Window(WindowKind(self.window), self.months, self.last_month, self.lag)
