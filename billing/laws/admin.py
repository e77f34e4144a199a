"""The findings with their remedies, and those that staff have accepted."""

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from billing.laws.accepting import accept, take_back
from billing.laws.checking import check_for_page, is_checked_whole
from billing.laws.listing import rows_of
from billing.laws.models import Acceptance
from billing.laws.tasks import check_laws
from billing.payments.admin.pages import done, in_background, operation_page
from contracts.core.admin_base import ReadOnlyAdmin, current_utility, staff_page
from contracts.core.errors import Refusal

FINDINGS = "admin:laws_acceptance_findings"
# A form takes a thousand fields at most.
FINDINGS_A_PAGE = 500
_FIELDS = ("contract", "law", "text", "reason", "accepted_on", "accepted_by")


class AcceptForm(forms.Form):
    reason = forms.CharField(
        label=_("Why can they stay as they are?"),
        label_suffix="",
        max_length=200,
        help_text=_("For example: The letter was sent by hand on 3 March."),
    )


def _accepted(count: int) -> str:
    message = ngettext("%(count)d finding accepted.", "%(count)d findings accepted.", count)
    return message % {"count": count}


@admin.register(Acceptance)
class AcceptanceAdmin(ReadOnlyAdmin):
    list_display = ["contract", "text", "reason", "accepted_on", "accepted_by"]
    list_display_links = ["text"]
    list_select_related = ["contract", "accepted_by"]
    search_fields = ["contract__number", "reason"]
    fields = _FIELDS

    def get_fields(self, request: HttpRequest, obj: Acceptance | None = None) -> tuple[str, ...]:
        return (*_FIELDS, "undo") if request.user.has_perm("laws.delete_acceptance") else _FIELDS

    @admin.display(description=_("what to do"))
    def undo(self, acceptance: Acceptance) -> str:
        url = reverse("admin:laws_acceptance_take_back", args=[acceptance.pk])
        return format_html('<a class="hp-link" href="{}">{}</a>', url, _("Show the finding again"))

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("findings/", self.findings, "findings", permission="view"),
            self.page("accept/", self.accept, "accept", permission="add"),
            self.page("check/", require_POST(self.check_all), "check", permission="add"),
            self.page("<int:pk>/take-back/", self.take_back, "take_back", permission="delete"),
            *super().get_urls(),
        ]

    def findings(self, request: HttpRequest, form: AcceptForm | None = None) -> HttpResponse:
        utility = current_utility(request)
        report = check_for_page(utility, utility.today())
        context = {
            "rows": rows_of(report.findings[:FINDINGS_A_PAGE]),
            "failures": report.failures,
            "has_more": report.has_more or len(report.findings) > FINDINGS_A_PAGE,
            "is_checked_whole": is_checked_whole(utility),
            "form": form or AcceptForm(),
            "chosen": request.POST.getlist("finding"),
        }
        return staff_page(request, "laws/findings.html", _("Findings"), context)

    def accept(self, request: HttpRequest) -> HttpResponse:
        if request.method != "POST":
            return redirect(FINDINGS)
        utility, form = current_utility(request), AcceptForm(request.POST)
        if not (labels := request.POST.getlist("finding")):
            messages.warning(request, _("Tick the findings that you want to accept."))
        elif form.is_valid():
            by = request.user if request.user.is_authenticated else None
            try:
                accepted = accept(utility, labels, on=utility.today(), by=by, **form.cleaned_data)
            except Refusal as refusal:
                messages.error(request, str(refusal))
            else:
                return done(request, _accepted(len(accepted)), reverse(FINDINGS))
        return self.findings(request, form)

    def check_all(self, request: HttpRequest) -> HttpResponse:
        return in_background(request, check_laws, _("Look for findings"), reverse(FINDINGS))

    def take_back(self, request: HttpRequest, acceptance: Acceptance) -> HttpResponse:
        def operation() -> HttpResponse:
            take_back(acceptance)
            return done(request, _("The acceptance is taken back."), reverse(FINDINGS))

        back, title = reverse("admin:laws_acceptance_changelist"), _("Show the finding again")
        return operation_page(request, title, operation, back=back, explanation=acceptance.text)
