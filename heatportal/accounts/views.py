"""The pages at the door that allauth does not bring."""

from typing import Any

from allauth.account.utils import perform_login
from allauth.account.views import LoginView, PasswordResetView
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from contracts.core.errors import Refusal
from heatportal.accounts.first_user import awaits_first_user, create_first_user, opens_setup
from heatportal.accounts.forms import NewAccountForm
from heatportal.accounts.limits import rate_limited


class SignInView(LoginView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"awaits_first_user": awaits_first_user()}


class ResetView(PasswordResetView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"sends_mail": bool(settings.EMAIL_HOST)}


@never_cache
@sensitive_post_parameters()
@rate_limited("invitation_code", count_get=True)
def first_user(request: HttpRequest, token: str) -> HttpResponse:
    if not opens_setup(token):
        raise Http404
    form = NewAccountForm(request.POST or None)
    if form.is_valid():
        try:
            user = create_first_user(
                email=form.cleaned_data["email"],
                name=form.cleaned_data["name"],
                password=form.cleaned_data["password1"],
                language=get_language()[:2],
            )
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            return perform_login(request, user)
    return render(request, "accounts/first_user.html", {"form": form})
