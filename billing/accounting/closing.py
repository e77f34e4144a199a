"""Closing the books through a day, and taking the last closing back."""

from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.accounting.as_closed import BooksAsClosed
from billing.accounting.figures import report_figures
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.core.snapshots import to_json
from contracts.networks.closed_days import first_open_day, refuse_if_closed
from contracts.networks.locks import lock_books
from contracts.networks.models import Closing, Utility
from contracts.pricing.periods import Period


@transaction.atomic
def close_books(
    utility: Utility, last_day: date, *, today: date, by: AbstractBaseUser | None = None
) -> Closing:
    """Close every day through `last_day`, and store what its reports come to."""
    if last_day >= today:
        raise Refusal(_("Only days before today can be closed."))
    lock_books(utility)
    refuse_if_closed(utility, last_day)
    utility = Utility.objects.get(pk=utility.pk)
    books = BooksAsClosed(utility)
    return Closing.objects.create(
        utility=utility,
        last_day=last_day,
        closed_by_id=by.pk if by else None,
        account_numbers=books.account_numbers,
        vat_rates=[to_json(rate) for rate in books.vat_rates],
        figures=report_figures(utility, Period(first_open_day(utility), last_day)),
    )


@transaction.atomic
def reopen_books(closing: Closing, *, by: AbstractBaseUser | None = None) -> None:
    """Take back the last closing. What has been booked since keeps its day."""
    lock_books(closing.utility)
    if closing != closing.utility.closings.active().last():
        message = _("The closing through %(day)s is not the last one, or has been taken back.")
        raise Refusal(message % {"day": format_day(closing.last_day)})
    closing.reopened_at, closing.reopened_by_id = timezone.now(), by.pk if by else None
    closing.save(update_fields=["reopened_at", "reopened_by"])
