"""The choice between single and combined invoices."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from billing.combined.choosing import choose_combining, is_combining, may_choose
from contracts.supply.models import Customer
from heatportal.portal.forms import PortalForm, submitted
from heatportal.portal.pages import customer_page, portal_page

SINGLE, COMBINED = "single", "combined"


class CombiningForm(PortalForm):
    bills = forms.ChoiceField(
        label=_("I would like my bills"),
        choices={SINGLE: _("One by one"), COMBINED: _("Together, as a combined invoice")},
        widget=forms.RadioSelect,
    )


@customer_page
def combining(request: HttpRequest, customer: Customer) -> HttpResponse:
    today = customer.utility.today()
    if not may_choose(customer, today):
        return redirect("portal:details", customer.pk)
    current = COMBINED if is_combining(customer) else SINGLE
    form = CombiningForm(submitted(request), initial={"bills": current})
    if form.is_valid():
        choose_combining(customer, wanted=form.cleaned_data["bills"] == COMBINED, today=today)
        messages.success(request, _("Saved. It applies from your next bill."))
        return redirect("portal:details", customer.pk)
    return portal_page(request, "combining", customer, {"form": form}, tab="details")
