"""One-time codes that give a sign-in access to a customer."""

from dataclasses import dataclass
from datetime import date, timedelta
from textwrap import wrap

from allauth.account.models import EmailAddress
from django.conf import settings
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils.crypto import get_random_string, salted_hmac
from django.utils.translation import gettext as _

from billing.delivery.inserts import Insert
from billing.invoices.models import Invoice
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.supply.models import Customer
from heatportal.accounts.models import User
from heatportal.portal.models import Access, Invitation, PortalSettings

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
    utility_key: str

    @property
    def page(self) -> str:
        return settings.SITE_URL + reverse("portal:redeem")

    @property
    def link(self) -> str:
        return f"{self.page}?utility={self.utility_key}&code={self.text}"


def _digest(code: str) -> str:
    plain = "".join(filter(str.isalnum, code)).upper().translate(_LOOK_ALIKES)
    return salted_hmac("portal.invitation", plain, algorithm="sha256").hexdigest()


def new_code(customer: Customer, *, on: date, email: str = "") -> Code:
    """A code to be sent to `email`, or without one to be printed."""
    text = "-".join(wrap(get_random_string(_LENGTH, _ALPHABET), 4))
    days = DAYS_BY_MAIL if email else DAYS_ON_PAPER
    code = Code(text, on + timedelta(days=days), customer.utility.key)
    customer.invitations.create(
        utility=customer.utility,
        digest=_digest(text),
        email=email.lower(),
        valid_through=code.valid_through,
    )
    return code


def code_for_invoice(invoice: Invoice) -> Insert | None:
    """For a customer whom no sign-in holds yet."""
    customer = invoice.customer
    switched_off = PortalSettings.objects.filter(utility=invoice.utility, codes_on_invoices=False)
    if invoice.cancels_id or switched_off.exists() or customer.portal_accesses.exists():
        return None
    code = new_code(customer, on=invoice.utility.today())
    text = _("Enter this code at %(page)s by %(day)s. It works once; keep it to yourself.")
    facts = {"page": code.page, "day": format_day(code.valid_through)}
    return Insert(_("Your bills and consumption online"), text % facts, code.text)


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
    usable.filter(customer=invitation.customer, email="").withdraw()
    Access.objects.get_or_create(customer=invitation.customer, user=user)


@transaction.atomic
def sign_up(invitation: Invitation, *, email: str, name: str, password: str, on: date) -> User:
    """A new sign-in that holds the customer. An existing one is never touched."""
    language = invitation.customer.language
    try:
        with transaction.atomic():
            user = User.objects.create_user(email, password, name=name, language=language)
            is_proven = user.email == invitation.email
            EmailAddress.objects.create(
                user=user, email=user.email, primary=True, verified=is_proven
            )
    except IntegrityError as error:
        raise Refusal(
            _("There is already a sign-in for this email address. Sign in with it to go on.")
        ) from error
    accept(invitation, user, on=on)
    return user


@transaction.atomic
def revoke(access: Access) -> None:
    """End the access, and every unused code that could bring it back."""
    Invitation.objects.filter(customer=access.customer).withdraw()
    access.delete()
