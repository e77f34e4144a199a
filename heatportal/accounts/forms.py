from typing import Any

from django import forms
from django.contrib.auth.forms import SetPasswordMixin
from django.utils.translation import gettext_lazy as _

from contracts.core.forms import refusal_as_form_error
from heatportal.accounts.models import Membership, User
from heatportal.accounts.roles import Role
from heatportal.accounts.staff import check_may_step_down


class NewAccountForm(SetPasswordMixin, forms.Form):
    """A name and a new password. It asks for the email too, unless that is given."""

    email = forms.EmailField(label=_("Email"), max_length=254)
    name = forms.CharField(label=_("Your name"), max_length=150)
    password1, password2 = SetPasswordMixin.create_password_fields(label2=_("Password (again)"))

    def __init__(self, *args: Any, email: str = "", **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""
        self.fields["email"].widget.attrs["autocomplete"] = "username"
        self.fields["password2"].help_text = ""
        if email:
            self.fields["email"].initial, self.fields["email"].disabled = email, True

    def clean(self) -> dict[str, Any]:
        known = {field: self.cleaned_data.get(field, "") for field in ("email", "name")}
        self.validate_passwords()
        self.validate_password_for_user(User(**known))
        return self.cleaned_data


class InvitationForm(forms.Form):
    email = forms.EmailField(label=_("Email"), max_length=254)
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices, initial=Role.CLERK)


class RoleForm(forms.ModelForm):
    class Meta:
        model = Membership
        fields = ["role"]

    def clean_role(self) -> str:
        if (role := self.cleaned_data["role"]) != Role.ADMINISTRATOR:
            with refusal_as_form_error():
                check_may_step_down(self.instance)
        return role
