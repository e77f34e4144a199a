"""Emails that tell staff where an adjustment stands, each thing once."""

from datetime import date
from hashlib import sha256

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.core.formats import format_day
from contracts.documents.outbox import queue_mail
from contracts.indexation.decisions import lawful_date
from contracts.indexation.models import Adjustment
from contracts.networks.models import Utility


def _addresses(utility: Utility) -> list[str]:
    if utility.email:
        return [utility.email]
    office = utility.memberships.filter(role__in=("administrator", "clerk"), user__is_active=True)
    return list(office.values_list("user__email", flat=True))


def _news(adjustment: Adjustment, today: date) -> tuple[list[str], list[str]]:
    """What there is to know: its marks, which `reported` keeps, and its sentences."""
    if adjustment.decided_on:
        return ["approved"], [
            _("The new prices were approved automatically. Notices by post wait for you.")
        ]
    deadline = {"day": format_day(adjustment.needed_by)}
    if adjustment.status == Adjustment.Status.BLOCKED:
        marks = [f"{gap.series_key} {gap.period}" for gap in adjustment.gaps] or ["blocked"]
        sentences = [adjustment.obstacle, _("This is needed by %(day)s.") % deadline]
    else:
        marks = ["proposed"]
        sentences = [_("The new prices are calculated. Please decide by %(day)s.") % deadline]
    if lawful := lawful_date(adjustment, notified_on=today):
        marks.append("late")
        late = _("The notice is late. Sent today, it allows new prices from %(day)s.")
        sentences.append(late % {"day": format_day(lawful)})
    return marks, sentences


def tell_staff(adjustment: Adjustment, *, today: date) -> bool:
    """Returns whether there was anything new to say."""
    marks, sentences = _news(adjustment, today)
    if not (new := [mark for mark in marks if mark not in adjustment.reported]):
        return False
    utility = adjustment.tariff.utility
    link = settings.SITE_URL + reverse("admin:indexation_adjustment_change", args=[adjustment.pk])
    for address in _addresses(utility):
        digest = sha256(repr((adjustment.reference_date, address, new)).encode()).hexdigest()
        queue_mail(
            utility,
            key=f"adjustment:{adjustment.pk}:{digest}",
            to=address,
            subject=f"{adjustment}: {adjustment.get_status_display()}",
            text="\n\n".join([*sentences, link]),
        )
    if not adjustment.decided_on:
        adjustment.reported += new
        adjustment.save(update_fields=["reported"])
    return True
