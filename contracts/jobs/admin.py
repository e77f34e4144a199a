from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from contracts.core.admin_base import ReadOnlyAdmin, staff_page
from contracts.jobs.models import DailyRun, Job


def follow(job: Job) -> HttpResponse:
    """Send staff to the page that shows the job's progress and then its result."""
    return redirect("admin:jobs_job_progress", job.pk)


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    list_display = ["title", "status", "created_at", "started_by", "message"]
    list_select_related = ["started_by"]
    fields = tuple(list_display)

    def get_urls(self) -> list[URLPattern]:
        progress = self.page("<int:pk>/progress/", self.progress, "progress", permission="view")
        return [progress, *super().get_urls()]

    def progress(self, request: HttpRequest, job: Any) -> HttpResponse:
        return staff_page(request, "jobs/progress.html", job.title, {"job": job})


@admin.register(DailyRun)
class DailyRunAdmin(ReadOnlyAdmin):
    list_display = ["day", "finished_at", "failures"]
    fields = tuple(list_display)
