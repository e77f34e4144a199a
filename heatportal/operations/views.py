from datetime import timedelta

from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from contracts.networks.models import Utility

# A day, and two hours for the work itself.
DAILY_WORK_OVERDUE = timedelta(hours=26)


@never_cache
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    """503 without the database. Late daily work is reported, but pages can still be served."""
    since = timezone.now() - DAILY_WORK_OVERDUE
    up_to_date = Utility.objects.filter(daily_runs__finished_at__gte=since, daily_runs__failures="")
    try:
        is_late = Utility.objects.exclude(pk__in=up_to_date).exists()
    except DatabaseError:
        return JsonResponse({"database": "unreachable"}, status=503)
    return JsonResponse({"database": "ok", "daily_work": "late" if is_late else "ok"})
