from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from contracts.core.admin_base import ReadOnlyAdmin, current_utility
from contracts.documents import outbox
from contracts.documents.models import Document, Mail
from contracts.documents.storage import serve
from contracts.jobs.admin import follow
from contracts.jobs.background import start_job
from contracts.tables.admin_export import TableExportMixin


def document_links(*documents: Document | None) -> str:
    """Links with which staff open the documents."""
    return format_html_join(
        ", ",
        '<a class="text-primary-600" href="{}">{}</a>',
        (
            (reverse("admin:documents_document_pdf", args=[document.pk]), document.filename)
            for document in documents
            if document
        ),
    )


@admin.register(Document)
class DocumentAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "file", "size"]
    search_fields = ["filename"]
    fields = ("file", "created_at", "size", "sha256")

    def get_urls(self) -> list[URLPattern]:
        return [self.page("<int:pk>/pdf/", self.pdf, "pdf", permission="view"), *super().get_urls()]

    def pdf(self, request: HttpRequest, document: Document) -> HttpResponse:
        return serve(document)

    @display(description="PDF")
    def file(self, document: Document) -> str:
        return document_links(document)


class TroubleFilter(admin.SimpleListFilter):
    title = _("needs attention")
    parameter_name = "trouble"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("yes", gettext("Failed or cut off"))]

    def queryset(self, request: HttpRequest, mails: QuerySet[Mail]) -> QuerySet[Mail]:
        return mails & outbox.troubled_mails(current_utility(request)) if self.value() else mails


@admin.register(Mail)
class MailAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display = ["subject", "recipient", "state", "attempts", "sent_at", "last_error"]
    list_filter = [TroubleFilter, "status"]
    search_fields = ["recipient", "subject"]
    fields = (
        *("recipient", "subject", "text", "attachments", "status"),
        *("created_at", "attempts", "tried_at", "last_error", "sent_at"),
    )
    export_columns = ["subject", "recipient", "status", "attempts", "sent_at", "last_error"]
    actions = ["retry", "withdraw"]

    def has_send_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("documents.change_mail")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if request.method == "GET" and not outbox.has_mail_server():
            messages.warning(request, outbox.NO_MAIL_SERVER)
        return super().changelist_view(request, extra_context)

    @display(
        description=_("status"),
        label={"waiting": "info", "sending": "warning", "sent": "success", "failed": "danger"},
    )
    def state(self, mail: Mail) -> tuple[str, str]:
        return mail.status, mail.get_status_display()

    @display(description=_("attachments"))
    def attachments(self, mail: Mail) -> str:
        return document_links(*mail.documents.all())

    @admin.action(description=_("Try to send again"), permissions=["send"])
    def retry(self, request: HttpRequest, mails: QuerySet[Mail]) -> HttpResponse | None:
        if not outbox.has_mail_server():
            return None  # the list says why
        outbox.requeue(mails)
        job = start_job(
            outbox.send_waiting,
            current_utility(request),
            title=gettext("Send emails"),
            by=request.user,
            return_url=reverse("admin:documents_mail_changelist"),
        )
        return follow(job)

    @admin.action(description=_("Do not send"), permissions=["send"])
    def withdraw(self, request: HttpRequest, mails: QuerySet[Mail]) -> None:
        count = outbox.withdraw(mails)
        text = ngettext("%(count)d email withdrawn.", "%(count)d emails withdrawn.", count)
        messages.success(request, text % {"count": count})
