"""Who works for a utility: inviting, changing roles and removing."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from heatportal.accounts.models import Membership, StaffInvitation, User
from heatportal.accounts.roles import Role

INVITATION_LIFETIME = timedelta(days=7)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def invite(utility: Utility, email: str, role: str, *, by: User) -> tuple[StaffInvitation, str]:
    """The invitation and its link. An earlier link to the same address stops working."""
    email = email.strip().lower()
    if utility.memberships.filter(user__email=email).exists():
        raise Refusal(_("%(email)s is on the staff already.") % {"email": email})
    token = secrets.token_urlsafe(24)
    invitation, _is_new = StaffInvitation.objects.update_or_create(
        utility=utility,
        email=email,
        defaults={
            "role": role,
            "digest": _digest(token),
            "invited_by": by,
            "expires_at": timezone.now() + INVITATION_LIFETIME,
        },
    )
    return invitation, settings.SITE_URL + reverse("staff_join", args=[token])


def mail_invitation(invitation: StaffInvitation, link: str) -> bool:
    """Whether it went out. It bypasses the outbox, where all staff could read the link."""
    if not settings.EMAIL_HOST:
        return False
    with translation.override(invitation.utility.locale):
        subject = _("Invitation from %(utility)s") % {"utility": invitation.utility}
        text = render_to_string("accounts/invitation.txt", {"invitation": invitation, "link": link})
    recipients = [invitation.email]
    return bool(send_mail(" ".join(subject.split()), text, None, recipients, fail_silently=True))


def invitation_for(token: str) -> StaffInvitation | None:
    usable = StaffInvitation.objects.filter(expires_at__gt=timezone.now())
    return usable.filter(digest=_digest(token)).first()


def _use_up(invitation: StaffInvitation) -> None:
    deleted, _by_model = StaffInvitation.objects.filter(digest=invitation.digest).delete()
    if not deleted:
        raise Refusal(_("This invitation is no longer valid."))


def _employ(user: User, invitation: StaffInvitation) -> None:
    user.memberships.get_or_create(utility=invitation.utility, defaults={"role": invitation.role})
    user.is_staff = True
    user.save(update_fields=["is_staff"])


@transaction.atomic
def accept(invitation: StaffInvitation, user: User) -> None:
    if user.email != invitation.email:
        text = _("This invitation is for %(email)s. Sign out, then open the link again.")
        raise Refusal(text % {"email": invitation.email})
    _use_up(invitation)
    _employ(user, invitation)


@transaction.atomic
def accept_with_new_account(invitation: StaffInvitation, **account: Any) -> User:
    _use_up(invitation)
    user = User.objects.create_user(**account | {"email": invitation.email})
    _employ(user, invitation)
    return user


def is_last_administrator(membership: Membership) -> bool:
    administrators = Membership.objects.filter(
        utility=membership.utility_id, role=Role.ADMINISTRATOR, user__is_active=True
    )
    return list(administrators.values_list("pk", flat=True)[:2]) == [membership.pk]


def check_may_step_down(membership: Membership) -> None:
    """Call it in the transaction that takes the role away: two cannot step down at once."""
    lock_books(membership.utility)
    if is_last_administrator(membership):
        raise Refusal(_("The utility needs an administrator. Appoint another one first."))


def _step_down(membership: Membership) -> None:
    check_may_step_down(membership)
    # They know these links, and could let themselves back in.
    membership.utility.staff_invitations.filter(invited_by=membership.user).delete()


@transaction.atomic
def change_role(membership: Membership, role: str) -> None:
    if role != Role.ADMINISTRATOR:
        _step_down(membership)
    membership.role = role
    membership.save(update_fields=["role"])


@transaction.atomic
def remove(membership: Membership) -> None:
    """The account stays, since the history of changes names it."""
    _step_down(membership)
    user = membership.user
    membership.delete()
    user.is_staff = user.is_superuser or user.memberships.exists()
    user.save(update_fields=["is_staff"])
