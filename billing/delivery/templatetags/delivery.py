"""`{% send_panel %}`: what is still to be sent, the buttons that send it, and the print files."""

from typing import Any

from django import template

from billing.delivery.sending import latest_print_files
from billing.delivery.unsent import unsent_counts
from contracts.documents.outbox import has_mail_server, troubled_mails

register = template.Library()

RECENT_FILES = 5


@register.inclusion_tag("delivery/send_panel.html", takes_context=True)
def send_panel(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    utility = request.utility
    return {
        "here": request.get_full_path(),
        "perms": context["perms"],
        "unsent": unsent_counts(utility),
        "has_mail_server": has_mail_server(),
        "failed_mails": troubled_mails(utility).count(),
        "print_files": latest_print_files(utility, RECENT_FILES),
    }
