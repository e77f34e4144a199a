"""One-time codes that give a sign-in access to a customer."""

from dataclasses import dataclass
from datetime import date, timedelta
from textwrap import wrap

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import get_random_string, salted_hmac
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.supply.models import Customer
from heatportal.accounts.models import User
from heatportal.portal.models import Access, Invitation

DAYS_BY_MAIL = 14
DAYS_ON_PAPER = 90

# Crockford's base 32 has no letters that look like digits. Twelve of them are 60 bits.
_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_LENGTH = 12
_LOOK_ALIKES = str.maketrans("OIL", "011")


class UnusableCode(Refusal):
    """Unknown, used, withdrawn or expired. Which of them is not told."""

    def __init__(self) -> None:
        super().__init__(
            _("This code is unknown, used or expired. Check it, or ask us for a new one.")
        )


@dataclass(frozen=True)
class Code:
    """Known only at the moment that it is made. The database keeps a digest."""

    text: str
    valid_through: date

    @property
    def page(self) -> str:
        return settings.SITE_URL + reverse("portal:invitation")

    @property
    def link(self) -> str:
        return f"{self.page}?code={self.text}"


def _digest(code: str) -> str:
    plain = "".join(filter(str.isalnum, code)).upper().translate(_LOOK_ALIKES)
    return salted_hmac("portal.invitation", plain, algorithm="sha256").hexdigest()


def new_code(customer: Customer, *, on: date, email: str = "") -> Code:
    """A code to be sent to `email`, or without one to be printed."""
    text = "-".join(wrap(get_random_string(_LENGTH, _ALPHABET), 4))
    code = Code(text, on + timedelta(days=DAYS_BY_MAIL if email else DAYS_ON_PAPER))
    customer.invitations.create(
        digest=_digest(text), email=email.lower(), valid_through=code.valid_through
    )
    return code


def invitation_for(code: str, *, on: date) -> Invitation:
    if invitation := Invitation.objects.usable(on).filter(digest=_digest(code)).first():
        return invitation
    raise UnusableCode


@transaction.atomic
def accept(invitation: Invitation, user: User, *, on: date) -> None:
    """Use up the code. The customer's other printed codes lapse: old invoices lie about."""
    usable = Invitation.objects.usable(on)
    if not usable.filter(pk=invitation.pk).update(status=Invitation.Status.USED):
        raise UnusableCode
    usable.filter(customer=invitation.customer, email="").update(status=Invitation.Status.WITHDRAWN)
    Access.objects.get_or_create(customer=invitation.customer, user=user)


def withdraw_invitations(customer: Customer) -> None:
    unused = customer.invitations.filter(status=Invitation.Status.OPEN)
    unused.update(status=Invitation.Status.WITHDRAWN)


@transaction.atomic
def revoke(access: Access) -> None:
    """End the access, and every unused code that could bring it back."""
    withdraw_invitations(access.customer)
    access.delete()
