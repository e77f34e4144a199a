"""Uploading a bank file, seeing what it would do, and importing it."""

from typing import Any

from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from billing.payments.admin.forms import BankFileForm
from billing.payments.admin.pages import in_background, operation_page
from billing.payments.bank import importing
from billing.payments.bank.files import MAX_BYTES, MAX_MEGABYTES
from billing.payments.models import BankFile
from billing.payments.tasks import import_bank_file
from contracts.core.admin_base import ReadOnlyAdmin, current_utility
from contracts.core.errors import Refusal

PREVIEWED = 200


@admin.register(BankFile)
class BankFileAdmin(ReadOnlyAdmin):
    list_display = ["name", "uploaded_at", "uploaded_by", "imported_on"]
    list_select_related = ["uploaded_by"]
    search_fields = ["name"]
    list_before_template = "payments/payment_buttons.html"
    change_form_template = "payments/bank_file.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[BankFile]:
        return super().get_queryset(request).defer("content")

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        context["file"] = file = kwargs["obj"]
        if not file.imported_on:
            try:
                plan = importing.preview(file)
                context.update(plan=plan, matches=plan.matches[:PREVIEWED])
            except Refusal as refusal:
                context["refusal"] = refusal
        return super().render_change_form(request, context, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("upload/", self.upload, "upload", permission="add"),
            self.page("<int:pk>/import/", self.import_file, "import", permission="add"),
            *super().get_urls(),
        ]

    def upload(self, request: HttpRequest) -> HttpResponse:
        def upload(file: UploadedFile) -> HttpResponse:
            utility, content = current_utility(request), file.read(MAX_BYTES + 1)
            stored = importing.upload(utility, str(file.name), content, by=request.user)
            return redirect("admin:payments_bankfile_change", stored.pk)

        text = _(
            "A camt.053 or camt.054 file from your e-banking, or a zip archive of them, up to "
            "%(size)d MB. You see a preview first. Payments that are known already are left out."
        )
        return operation_page(
            request,
            _("Import a bank file"),
            upload,
            back=reverse("admin:payments_bankfile_changelist"),
            form_class=BankFileForm,
            explanation=text % {"size": MAX_MEGABYTES},
            button=_("Show the preview"),
        )

    def import_file(self, request: HttpRequest, file: BankFile) -> HttpResponse:
        title = _("Import a bank file")
        here = reverse("admin:payments_bankfile_change", args=[file.pk])

        def start() -> HttpResponse:
            return in_background(request, import_bank_file, title, here, file_id=file.pk)

        return operation_page(request, title, start, back=here, subject=file)
