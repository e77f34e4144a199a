"""Advances, settlements, payments and reminders."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

from djmoney.money import Money

from billing.delivery.sending import mark_as_delivered
from billing.delivery.unsent import unsent_invoices
from billing.invoices.models import Invoice
from billing.payments.assigning import record_payment
from billing.payments.models import Creditor
from billing.reminders.proposing import propose_reminders, reminders_to_release
from billing.reminders.releasing import release
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import bill_again, cancel
from billing.runs.issuing import issue
from billing.runs.settling import run_billing
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.supply.models import Contract, Customer
from contracts.tariffs.models import Tariff
from heatportal.demo.agenda import Agenda
from heatportal.demo.places import Place

UNTIL_SETTLED = timedelta(days=25)
# The slow payers owe what they were invoiced in this time.
ARREARS = timedelta(days=200)


def _settle(tariff: Tariff, through: date, day: date) -> None:
    run_billing(tariff.utility, through=through, contracts=tariff.contracts.all(), issue_on=day)


def plan_settlements(agenda: Agenda, tariff: Tariff, place: Place, start: date) -> None:
    """All but the last year that is over."""
    year = cycle_around(start, tariff.first_month)
    if place.advance_months:
        rule = {"months": place.advance_months, "starts_on": year.end + DAY}
        tariff.utility.advance_rules.create(tariff=tariff, **rule)
    while (following := cycle_around(year.end + DAY, tariff.first_month)).end < agenda.today:
        agenda.on(year.end + UNTIL_SETTLED, _settle, tariff, year.end)
        year = following


def _date_dispatches(utility: Utility, day: date) -> None:
    """Put what has just been sent on the day of the story, since the payment term runs from it."""
    noon = datetime.combine(day, time(12), UTC)
    utility.dispatches.filter(created_at__gt=noon).update(created_at=noon)


def _pay(utility: Utility, slow_payers: list[Customer], slow_from: date, day: date) -> None:
    mark_as_delivered(utility, unsent_invoices(utility))
    _date_dispatches(utility, day)
    items = utility.open_items.filter(amount__gt=0, due_on__lte=day + timedelta(days=14))
    unpaid = items.filter(customer__in=slow_payers, invoice__issued_on__gte=slow_from)
    for item in items.exclude(pk__in=unpaid).select_related("customer__utility", "invoice"):
        record_payment(item.customer, item.amount.amount, on=day, invoice=item.invoice)


def _remind_one(utility: Utility, day: date) -> None:
    propose_reminders(utility, day)
    for reminder in reminders_to_release(utility)[:1]:
        release(reminder, on=day)


def _receive_without_reference(customer: Customer, day: date) -> None:
    utility, owed = customer.utility, customer.open_items.filter(amount__gt=0).first()
    utility.payments.create(
        booked_on=day,
        amount=owed.amount if owed else Money(Decimal(250), utility.currency),
        party=customer.full_name.upper(),
        text="Heizung",
    )


def plan_payments(agenda: Agenda, utility: Utility, slow_payers: list[Customer]) -> None:
    for month in Period(agenda.day(0, 1, 1), agenda.today).months():
        agenda.on(month.start, issue_due_advances, utility)
        agenda.on(month.start.replace(day=20), _pay, utility, slow_payers, agenda.today - ARREARS)
    agenda.on(agenda.today - timedelta(days=9), _remind_one, utility)
    agenda.on(agenda.today - DAY, _receive_without_reference, slow_payers[-1])


def correct_address(contract: Contract, day: date) -> None:
    """The last settlement lacked a line of the address, so it is cancelled and billed again."""
    wrong = Invoice.objects.issued().settlements().filter(contract=contract).latest("period_end")
    contract.customer.address_extra = "c/o Demo Treuhand AG"
    contract.customer.save()
    cancel(wrong, on=day, reason="Die Adresse war unvollständig.")
    issue([bill_again(wrong, on=day)], on=day)


def add_mandates(utility: Utility, customers: list[Customer], signed_on: date) -> None:
    Creditor.objects.create(utility=utility, identifier="AT61ZZZ01234567890")
    for customer in customers:
        customer.mandates.create(
            utility=utility,
            reference=f"DEMO-{customer.number}",
            holder=customer.full_name,
            iban="AT483200000012345864",
            signed_on=signed_on,
            last_used_on=utility.today(),
        )
