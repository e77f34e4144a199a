from decimal import Decimal

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from billing.payments.balances import PaymentStatus
from billing.payments.labels import kind_label, listed_amount
from contracts.core.formats import format_money, format_number
from heatportal.portal.statuses import PortalStatus

register = template.Library()
register.filter(kind_label)
register.filter(listed_amount)

_TONES: dict[str, str] = {
    PaymentStatus.OPEN: "warning",
    PaymentStatus.PARTLY_PAID: "warning",
    PaymentStatus.OVERDUE: "error",
    PaymentStatus.PAID: "success",
    PaymentStatus.CREDIT: "success",
}


@register.filter
def status_badge(value: str) -> SafeString:
    status = PortalStatus(value) if value in PortalStatus.values else PaymentStatus(value)
    return format_html('<span class="badge {}">{}</span>', _TONES.get(status, ""), status.label)


def _sign(value: Decimal) -> str:
    return "+" if value > 0 else "−" if value < 0 else "±"


@register.filter
def signed_money(amount: Decimal, currency: str) -> str:
    return f"{_sign(amount)}\u00a0{format_money(abs(amount), currency)}"


@register.filter
def signed_percent(percent: Decimal | None, places: int = 0) -> str:
    if percent is None:
        return ""
    return f"{_sign(percent)}{format_number(abs(percent), places)}\u00a0%"


@register.filter
def absolute(amount: Decimal) -> Decimal:
    return abs(amount)
