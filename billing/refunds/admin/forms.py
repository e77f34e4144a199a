from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from stdnum import iban

from billing.refunds.accounts import LONGEST_HOLDER, Account, account_obstacle
from billing.refunds.credits import Proposal
from billing.refunds.refunding import Order
from contracts.networks.models import Utility


class OrderForm(forms.Form):
    """One customer's row in the list of credits."""

    seen = forms.DecimalField(max_digits=14, decimal_places=2, widget=forms.HiddenInput)
    holder = forms.CharField(
        max_length=LONGEST_HOLDER, widget=forms.TextInput({"aria-label": _("account holder")})
    )
    iban = forms.CharField(
        max_length=42, widget=forms.TextInput({"aria-label": _("IBAN"), "size": 28})
    )

    def __init__(self, utility: Utility, proposal: Proposal, data: QueryDict | None) -> None:
        """Only a row that staff have chosen has `data`, and is checked."""
        account = proposal.account or Account("", "")
        initial = {
            "seen": proposal.amount,
            "holder": account.holder or proposal.customer.full_name[:LONGEST_HOLDER],
            "iban": iban.format(account.iban),
        }
        prefix = str(proposal.customer.pk)
        super().__init__(data, initial=initial, prefix=prefix, use_required_attribute=False)
        self.utility, self.proposal = utility, proposal

    def clean_iban(self) -> str:
        if obstacle := account_obstacle(self.utility, self.cleaned_data["iban"]):
            raise ValidationError(obstacle)
        return self.cleaned_data["iban"]

    def order(self) -> Order:
        values = self.cleaned_data
        account = Account(values["holder"], values["iban"])
        return Order(self.proposal.customer, values["seen"], account)
