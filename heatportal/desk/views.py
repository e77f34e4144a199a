"""The admin's pages that belong to no model."""

from typing import Any

from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.laws.checking import check_for_page
from billing.laws.listing import rows_of
from contracts.core.admin_base import current_utility, staff_page
from contracts.core.models import Language
from contracts.networks.models import Utility
from heatportal.accounts.middleware import SESSION_KEY, browsers_country
from heatportal.desk.backups import backup_status
from heatportal.desk.daily_status import daily_status
from heatportal.desk.figures import network_figures
from heatportal.desk.first_steps import first_steps
from heatportal.desk.founding import NewUtilityForm, found_utility
from heatportal.desk.search import SOURCE_OF, find
from heatportal.desk.todos import quick_todos, thorough_todos, waiting
from heatportal.operations.checks import installation_problems

SEES_FIGURES = "invoices.view_invoice"
SEES_FINDINGS = "laws.view_acceptance"
FINDINGS_SHOWN = 3
# With more contracts or invoices, the start page comes first and fetches its slow parts after.
LARGE = 2000


def _is_large(utility: Utility) -> bool:
    issued = sum(utility.number_series.values_list("last", flat=True))
    return issued > LARGE or utility.contracts.order_by()[LARGE:].exists()


def _first_findings(utility: Utility) -> dict[str, object]:
    report = check_for_page(utility, utility.today())
    rows = rows_of(report.findings[:FINDINGS_SHOWN])
    return {"rows": rows, "count": len(report.findings), "failures": report.failures}


def start_page(request: Any) -> HttpResponse:
    if request.utility is None:
        return redirect("admin:new_utility")
    utility, user, is_large = request.utility, request.user, _is_large(request.utility)
    today = utility.today()
    todos = [*quick_todos(utility, today), *(() if is_large else thorough_todos(utility, today))]
    context = {
        "is_large": is_large,
        "todos": waiting(todos, user),
        "sees_figures": user.has_perm(SEES_FIGURES),
    }
    if not is_large:
        context |= first_steps(utility, user)
    if user.has_perm("jobs.view_dailyrun"):
        context["daily_job"] = daily_status(utility, today)
        context["backup"] = backup_status()
        context["installation_problems"] = installation_problems()
    if context["sees_figures"] and not is_large:
        context["networks"] = network_figures(utility)
    if user.has_perm(SEES_FINDINGS) and not is_large:
        context["findings"] = _first_findings(utility)
    return staff_page(request, "desk/start.html", _("Start page"), context)


def more_todos(request: Any) -> HttpResponse:
    utility = current_utility(request)
    todos = waiting(thorough_todos(utility, utility.today()), request.user)
    return render(request, "desk/todos.html", {"todos": todos})


def findings(request: HttpRequest) -> HttpResponse:
    if not request.user.has_perm(SEES_FINDINGS):
        raise PermissionDenied
    context = {"findings": _first_findings(current_utility(request))}
    return render(request, "desk/findings.html", context)


def figures(request: Any) -> HttpResponse:
    if not request.user.has_perm(SEES_FIGURES):
        raise PermissionDenied
    networks = network_figures(current_utility(request))
    return render(request, "desk/figures.html", {"networks": networks})


def search(request: Any) -> HttpResponse:
    text = request.GET.get("q", "")
    groups = list(find(text, current_utility(request), request.user))
    context = {"searched": text, "groups": groups}
    return staff_page(request, "desk/search.html", _("Search results"), context)


class Autocomplete(AutocompleteJsonView):
    """Adds the search's details: a name or a number alone is not enough to choose by."""

    def get_queryset(self) -> Any:
        rows = super().get_queryset()
        source = SOURCE_OF.get(rows.model)
        return rows.prefetch_related(*source.related) if source else rows

    def serialize_result(self, obj: Any, to_field_name: str) -> dict[str, str]:
        result = super().serialize_result(obj, to_field_name)
        if source := SOURCE_OF.get(type(obj)):
            result["text"] += f" · {source.details(obj)}"
        return result


def new_utility(request: Any) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied
    form = NewUtilityForm(request.POST or None, initial={"country": browsers_country(request)})
    if form.is_valid():
        utility = found_utility(
            form.instance, network=form.cleaned_data["network"], by=request.user
        )
        request.session[SESSION_KEY] = utility.pk
        return redirect("admin:index")
    return staff_page(request, "desk/new_utility.html", _("New utility"), {"form": form})


@require_POST
def switch_utility(request: Any) -> HttpResponse:
    own = {str(utility.pk): utility for utility in request.utilities}
    if (utility := own.get(request.POST.get("utility"))) is None:
        raise PermissionDenied
    request.session[SESSION_KEY] = utility.pk
    return redirect("admin:index")


@require_POST
def choose_language(request: Any) -> HttpResponse:
    if request.POST.get("language") not in Language.values:
        raise BadRequest
    request.user.language = request.POST["language"]
    request.user.save(update_fields=["language"])
    back = request.POST.get("next", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if is_ours else "admin:index")
