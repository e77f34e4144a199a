from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest

from contracts.core.admin_base import ReadOnlyAdmin, current_utility
from contracts.tables.admin_export import TableExportMixin


class ByCustomerAdmin(TableExportMixin, ReadOnlyAdmin):
    """A list that is searched by customer, or by a whole address in `search_fields`."""

    list_per_page = 25

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        if not search_term or "@" in search_term:
            return super().get_search_results(request, queryset, search_term)
        # Customers first: there are fewer of them than of these rows.
        customers = current_utility(request).customers.all()
        for word in search_term.split():
            named = Q(name__icontains=word) | Q(first_name__icontains=word)
            customers = customers.filter(named | Q(number=word))
        return queryset.filter(customer__in=customers), False
