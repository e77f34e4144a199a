"""The customers whose account is in their favour."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.payments.models import OpenItem
from billing.refunds.accounts import Account, propose_accounts
from billing.runs.due import awaiting_settlement
from contracts.core.money import exact_sum
from contracts.networks.models import Utility
from contracts.supply.models import Contract, Customer


@dataclass(frozen=True)
class Proposal:
    customer: Customer
    amount: Decimal
    account: Account | None
    # No coming invoice will take the credit.
    is_final: bool


def customers_in_credit(utility: Utility) -> QuerySet[Customer]:
    """Return those whose credit is more than all that they owe."""
    credits = utility.open_items.filter(amount__lt=0).values("customer")
    balances = OpenItem.objects.filter(customer__in=credits).order_by().values("customer")
    in_favour = balances.annotate(cents=exact_sum("amount")).filter(cents__lt=0)
    return Customer.objects.filter(pk__in=in_favour.values("customer"), erased_on=None)


def _expects_invoice(utility: Utility, today: date) -> Q:
    own = Q(customer=OuterRef("pk"))
    return Q(
        Exists(Contract.objects.agreed().filter(own).exclude(end__lt=today))
        | Exists(awaiting_settlement(utility, today).filter(own))
        | Exists(utility.invoices.drafts().filter(own))
    )


def credit_to_refund(utility: Utility, today: date) -> QuerySet[Customer]:
    """Return the customers whose credit no coming invoice will take."""
    return customers_in_credit(utility).exclude(_expects_invoice(utility, today))


def propose_refunds(
    utility: Utility, customers: QuerySet[Customer], today: date, *, most: int
) -> list[Proposal]:
    """Return a proposal for the first of these customers in credit, the final ones first."""
    annotated = customers.annotate(is_final=~_expects_invoice(utility, today))
    first = list(annotated.order_by("-is_final", "name", "first_name", "pk")[:most])
    ids = [customer.pk for customer in first]
    items = OpenItem.objects.filter(customer__in=ids).order_by().values_list("customer")
    balances = dict(items.annotate(total=exact_sum("amount")))
    accounts = propose_accounts(utility, ids)
    return [
        Proposal(customer, -balances[customer.pk], accounts.get(customer.pk), customer.is_final)
        for customer in first
        if customer.pk in balances
    ]
