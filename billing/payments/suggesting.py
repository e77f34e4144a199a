"""Guesses at whose a waiting payment is. Staff decide."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import combinations

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.payments.balances import invoices_asking_with_carryovers
from billing.payments.bundles import find_bundles
from billing.payments.models import Collection, Mandate, OpenItem, Payment
from contracts.core.money import exact_sum
from contracts.supply.models import Customer

SHOWN = 5
_CANDIDATES = 50
_NAME_WORDS = 8
_NOT_TITLED = {
    word.title(): word
    for word in ("AG", "GmbH", "KG", "OG", "SA", "und", "von", "van", "de", "der")
}


@dataclass(frozen=True)
class Suggestion:
    customer: Customer
    item: OpenItem | None
    reasons: tuple[str, ...]
    score: int


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w[\w-]*\w", text))


def _name_words(name: str) -> set[str]:
    """Banks often write names in capitals and without umlauts."""
    plain = name.casefold().translate(str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"}))
    return {word for word in _words(plain) if len(word) > 2} - {"gmbh", "und"}


def _customer_clues(payment: Payment, words: set[str]) -> dict[int, list[tuple[int, str]]]:
    customers = payment.utility.customers.order_by()
    clues = [
        (3, _("customer number in the message"), customers.filter(number__in=words)),
        (2, _("payer's name"), customers.filter(name__in=_possible_names(payment.party))),
    ]
    if payment.party_iban:
        earlier = Payment.objects.filter(party_iban=payment.party_iban).values("customer")
        mandates = Mandate.objects.filter(iban=payment.party_iban).values("customer")
        known = customers.filter(Q(pk__in=earlier) | Q(pk__in=mandates))
        clues.append((4, _("payer's account"), known))
    found: dict[int, list[tuple[int, str]]] = {}
    for weight, reason, rows in clues:
        for pk in rows.values_list("pk", flat=True)[:_CANDIDATES]:
            found.setdefault(pk, []).append((weight, reason))
    return found


def _possible_names(party: str) -> set[str]:
    """Each run of a payer's words, as a customer's name may be spelt: "von Allmen", "Bär AG"."""
    words = party.replace(",", " ").split()[:_NAME_WORDS]
    runs = {" ".join(words[start:end]) for start, end in combinations(range(len(words) + 1), 2)}
    names = {party, *runs, *_words(party)}
    titled = {spelling.title() for name in names for spelling in (name, _with_umlauts(name))}
    usual = {" ".join(_NOT_TITLED.get(word, word) for word in name.split()) for name in titled}
    return names | titled | usual


def _with_umlauts(word: str) -> str:
    return word.lower().replace("ae", "ä").replace("oe", "ö").replace("ue", "ü")


def suggestions(payment: Payment) -> list[Suggestion]:
    """For an incoming payment, the likeliest first."""
    utility, words = payment.utility, _words(f"{payment.text} {payment.reference}")
    clues = _customer_clues(payment, words)
    named = {
        *utility.invoices.issued().filter(number__in=words).order_by().values_list("pk", flat=True),
        *Invoice.objects.filter(reference__in=words).order_by().values_list("pk", flat=True),
        *(pk for bundle in find_bundles(utility, words) for pk in bundle.invoice_ids),
    }
    debts = utility.open_items.filter(amount__gt=0, invoice__isnull=False).order_by()
    debts = debts.select_related("customer", "invoice")
    asking = invoices_asking_with_carryovers(utility, payment.amount.amount)
    same_amount = (Q(amount=payment.amount.amount), Q(invoice__in=asking))
    items = {
        item.pk: item
        for chosen in (Q(invoice__in=named), Q(customer__in=clues), *same_amount)
        for item in debts.filter(chosen)[:_CANDIDATES]
    }
    found = []
    for item in items.values():
        reasons = list(clues.get(item.customer_id, ()))
        if item.invoice_id in named:
            reasons.append((6, _("invoice named in the message")))
        if item.amount == payment.amount or item.invoice_id in asking:
            reasons.append((2, _("same amount")))
        found.append(_suggestion(item.customer, item, reasons, payment))
    without_debt = clues.keys() - {item.customer_id for item in items.values()}
    for customer in utility.customers.filter(pk__in=without_debt):
        found.append(_suggestion(customer, None, clues[customer.pk], payment))
    return sorted(found, key=_rank)[:SHOWN]


def _rank(suggestion: Suggestion) -> tuple[int, date]:
    """Of equal advances, the oldest is the one that would be reminded."""
    return -suggestion.score, (suggestion.item and suggestion.item.due_on) or date.max


def _suggestion(
    customer: Customer, item: OpenItem | None, reasons: list[tuple[int, str]], payment: Payment
) -> Suggestion:
    shared = len(_name_words(customer.full_name) & _name_words(payment.party))
    score = sum(weight for weight, _reason in reasons) + shared
    return Suggestion(customer, item, tuple(reason for _weight, reason in reasons), score)


def possible_originals(debit: Payment) -> QuerySet[Payment]:
    """Assigned payments that a debit may be the return of, the latest first."""
    total = -debit.amount.amount
    alike = Q(amount=total) | (Q(party_iban=debit.party_iban) if debit.party_iban else Q())
    return debit.utility.payments.filter(
        alike,
        status=Payment.Status.ASSIGNED,
        amount__gt=0,
        amount__lte=total,
        # An unauthorised direct debit can be returned for thirteen months.
        booked_on__range=(debit.booked_on - timedelta(days=400), debit.booked_on),
    ).select_related("customer")


def possible_collections(payment: Payment) -> QuerySet[Collection]:
    """Direct debit files that the bank may have credited as this one sum."""
    unbooked = payment.utility.collections.filter(debits__payment=None)
    with_rest = unbooked.alias(rest=exact_sum("debits__amount"))
    return with_rest.filter(rest=int(payment.amount.amount * 100)).defer("xml")
