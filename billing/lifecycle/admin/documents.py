"""The page of a document that staff write themselves: ask, show it, then issue it."""

from collections.abc import Callable
from functools import partial
from typing import cast

from django import forms
from django.contrib.auth.base_user import AbstractBaseUser
from django.db.models import BigIntegerField, Max
from django.http import HttpRequest, HttpResponse

from billing.invoices.models import Invoice
from billing.lifecycle.admin.document_forms import DocumentForm
from billing.lifecycle.document_previews import confirm_document, rehearse_document
from contracts.core.admin_base import staff_page
from contracts.core.errors import Refusal


class Confirmation(forms.Form):
    seen = forms.CharField()
    after = forms.IntegerField(
        min_value=0, max_value=BigIntegerField.MAX_BIGINT, widget=forms.HiddenInput
    )


def document_page(
    request: HttpRequest, form: DocumentForm, then: Callable[[Invoice], HttpResponse]
) -> HttpResponse:
    customer, issue = form.customer, partial(form.issue, cast(AbstractBaseUser, request.user))
    confirmation = Confirmation(request.POST)
    context = {"customer": customer, "form": form, "currency": customer.utility.currency}
    try:
        if form.is_valid():
            if confirmation.is_valid():
                if issued := confirm_document(customer, issue, **confirmation.cleaned_data):
                    return then(issued)
                context["has_changed"] = True
            context["after"] = customer.invoices.aggregate(last=Max("pk"))["last"] or 0
            context["preview"] = rehearse_document(issue)
    except Refusal as refusal:
        form.add_error(None, str(refusal))
    return staff_page(request, form.template, form.title, context)
