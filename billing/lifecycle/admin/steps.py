"""The pages of the guided steps: ask, show what will happen and cost, then do it."""

from typing import Any
from uuid import uuid4

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.lifecycle import tariff_changes
from billing.lifecycle.admin import beginnings, changes, endings, flex_fees
from billing.lifecycle.admin.step_form import StepForm
from billing.lifecycle.models import Event
from billing.lifecycle.previews import confirm, rehearse
from contracts.core.admin_base import current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.jobs.admin import follow
from contracts.jobs.background import start_job
from contracts.supply.models import Contract, ContractQuerySet

STEPS: dict[str, type[StepForm]] = {
    "offer": beginnings.Offer,
    "sign": beginnings.Signing,
    "commission": beginnings.Commissioning,
    "fees": beginnings.OpenFees,
    "flex-fee": flex_fees.FlexFeeElsewhere,
    "move": endings.CustomerChange,
    "capacity": changes.CapacityChange,
    "capacity-at-once": changes.CapacityAtOnce,
    "tariff": endings.TariffChange,
    "seal": changes.Sealing,
    "unseal": changes.Unsealing,
    "waive": changes.Waiving,
    "withdraw-waiver": changes.WaiverWithdrawal,
    "invoice": changes.OneOffInvoice,
    "renew": endings.Renewal,
    "notice": endings.Notice,
    "end": endings.Ending,
    "withdraw-end": endings.EndWithdrawal,
    "correct-end": endings.EndCorrection,
    "vacancy": endings.VacancyBilling,
}
REHEARSED_AT_MOST = 20


class Confirmation(forms.Form):
    token = forms.UUIDField()
    # The value of the confirming button: the fingerprint of the preview above it.
    seen = forms.CharField()


def _done(request: HttpRequest, event: Event) -> HttpResponse:
    issued = [_("Invoice %(invoice)s is issued.") % {"invoice": i} for i in event.invoices.all()]
    messages.success(request, " ".join([_("Done: %(step)s.") % {"step": event}, *issued]))
    return redirect("admin:supply_contract_change", event.contract_id)


def step_page(request: HttpRequest, contract: Contract, name: str) -> HttpResponse:
    if name not in STEPS:
        raise Http404
    utility, data = contract.utility, request.POST if request.method == "POST" else None
    # An operation changes the contract that it is given, also when it is rolled back.
    own_copy = Contract.objects.get(pk=contract.pk)
    form = STEPS[name](data, contract=own_copy, today=utility.today(), by=request.user)
    if last_day := request.GET.get("last_day"):
        form.initial["last_day"] = last_day
    confirmation = Confirmation(data)
    context: dict[str, Any] = {"contract": contract, "form": form, "currency": utility.currency}
    try:
        if form.is_valid():
            if confirmation.is_valid():
                if event := confirm(utility, form.run, **confirmation.cleaned_data):
                    return _done(request, event)
                context["has_changed"] = True
            context |= {"preview": rehearse(form.run), "token": uuid4()}
    except Refusal as refusal:
        form.add_error(None, str(refusal))
    return staff_page(request, "lifecycle/step.html", form.title, context)


def tariff_change_page(request: HttpRequest, selected: ContractQuerySet) -> HttpResponse:
    """An action of the list, whose page posts the selection back to it."""
    utility, title = current_utility(request), str(endings.TariffChange.title)
    form = endings.NewTariffForm(
        request.POST if "tariff" in request.POST else None, label_suffix=""
    )
    form.offer_tariffs(utility.tariffs.all())
    kept = ("action", "select_across", "_selected_action")
    context: dict[str, Any] = {
        "form": form,
        "selection": [(name, value) for name in kept for value in request.POST.getlist(name)],
        "selected": selected.count(),
    }
    if form.is_valid():
        tariff, first_day = form.cleaned_data["tariff"], form.cleaned_data["first_day"]
        contracts = tariff_changes.concerned(selected, tariff, first_day)
        ids = list(contracts.values_list("pk", flat=True))
        shown = f"{tariff.pk} {first_day} {len(ids)}"
        if request.POST.get("seen") == shown:
            job = start_job(
                tariff_changes.change_tariffs,
                utility,
                title=title,
                by=request.user,
                return_url=reverse("admin:supply_contract_changelist"),
                contract_ids=ids,
                tariff_id=tariff.pk,
                first_day=first_day.isoformat(),
            )
            return follow(job)
        outcomes = tariff_changes.rehearse_changes(
            list(contracts[:REHEARSED_AT_MOST]), tariff, first_day=first_day, today=utility.today()
        )
        context |= {"outcomes": list(outcomes), "count": len(ids), "seen": shown}
    return staff_page(request, "lifecycle/tariff_change.html", title, context)
