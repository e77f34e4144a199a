"""Inviting by mail. It bypasses the outbox, where staff could read the code."""

from datetime import date

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.documents.outbox import has_mail_server, utility_message
from contracts.supply.models import Customer
from heatportal.portal.invitations import invitation_for, new_code


def invite_by_mail(customer: Customer, email: str, *, on: date) -> None:
    """Call it outside a transaction."""
    if not has_mail_server():
        raise Refusal(_("No mail server is set up. Give the customer a code instead."))
    if not email:
        raise Refusal(_("The customer has no email address. Enter one."))
    utility = customer.utility
    code = new_code(customer, on=on, email=email)
    with translation.override(customer.locale):
        subject = _("Your invitation to the customer portal")
        text = render_to_string("portal/invitation_mail.txt", {"customer": customer, "code": code})
    try:
        utility_message(utility, to=email, subject=subject, text=text).send()
    except OSError as error:
        invitation_for(code.text, on=on).delete()
        raise Refusal(_("The invitation was not sent: %(error)s") % {"error": error}) from error
