"""The page on which staff put right a contract whose prices changed without a letter."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from contracts.core.admin_base import current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.indexation.changes.faults import faults_of
from contracts.indexation.changes.fixing import fix_prices


def fix_page(request: HttpRequest, contract_id: int) -> HttpResponse:
    utility = current_utility(request)
    contracts, today = utility.contracts.filter(pk=contract_id), utility.today()
    contract = get_object_or_404(contracts)
    if request.method == "POST" and request.user.is_authenticated:
        try:
            owing = fix_prices(contract, on=today, by=request.user)
        except Refusal as refusal:
            messages.error(request, str(refusal))
        else:
            if owing:
                messages.success(request, _("The notices are ready to send."))
                return redirect("admin:indexation_adjustment_change", owing[0].pk)
        return redirect(request.path)
    faults = [fault for _contract, own in faults_of(contracts, today=today) for fault in own]
    title = _("Prices and letters of contract %(contract)s") % {"contract": contract}
    return staff_page(request, "indexation/fixing.html", title, {"faults": faults})
