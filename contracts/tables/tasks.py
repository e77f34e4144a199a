from datetime import date, timedelta

from contracts.jobs.daily import Stage, daily_step
from contracts.networks.models import Utility


@daily_step(Stage.HOUSEKEEPING)
def delete_old_uploads(utility: Utility, today: date) -> int:
    """They hold customers' data, and are of no use once imported or abandoned."""
    old = list(utility.uploads.filter(uploaded_at__date__lt=today - timedelta(days=1)))
    for upload in old:
        upload.file.delete(save=False)
        upload.delete()
    return len(old)
