from django.contrib import admin

from contracts.supply.admin import NumberedAdmin
from contracts.supply.models import Contract


@admin.register(Contract)
class ContractAdmin(NumberedAdmin):
    list_display = ["number", "customer", "connection", "tariff", "start", "end"]
    list_select_related = ["customer", "connection", "tariff"]
    search_fields = ["number", "customer__name", "connection__street"]
    autocomplete_fields = ["customer", "connection"]
    export_columns = ["number", "customer", "connection", "tariff", "capacity_kw", "start", "end"]
