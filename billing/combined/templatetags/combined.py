"""Filters for the pages of customers and invoices, which belong to packages below this one."""

from django import template

from billing.combined import choosing, dues
from contracts.supply.models import Customer

register = template.Library()

register.filter("is_combining", choosing.is_combining)
register.filter("combined_invoice", dues.combined_of)
register.filter("joint_payment_part", dues.joint_payment_part)


@register.filter
def may_combine(customer: Customer) -> bool:
    return choosing.may_choose(customer, customer.utility.today())
