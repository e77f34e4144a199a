from datetime import date, timedelta

from contracts.jobs.daily import Stage, daily_step
from contracts.networks.models import Utility
from heatportal.portal.models import Invitation

KEPT_AFTER_EXPIRY = timedelta(days=90)


@daily_step(Stage.HOUSEKEEPING)
def forget_old_invitations(utility: Utility, today: date) -> int:
    old = Invitation.objects.filter(valid_through__lt=today - KEPT_AFTER_EXPIRY)
    return old.filter(utility=utility).delete()[0]
