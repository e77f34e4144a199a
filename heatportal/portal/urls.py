from django.contrib.auth.decorators import login_required
from django.urls import include, path

from heatportal.desk.views import choose_language
from heatportal.portal.views import (
    bills,
    brand,
    combining,
    contracts,
    history,
    invitations,
    public,
    self_service,
    start,
    suspended,
)

app_name = "portal"

_customer = [
    path("", start.customer, name="customer"),
    path("bills/", bills.bills, name="bills"),
    path("details/", self_service.details, name="details"),
    path("address/", self_service.address, name="address"),
    path("delivery/", self_service.delivery, name="delivery"),
    path("combining/", combining.combining, name="combining"),
    path("data/", self_service.data, name="data"),
]

_contract = [
    path("", start.overview, name="overview"),
    path("terms/", contracts.terms, name="contract"),
    path("data-sheet/", contracts.data_sheet, name="data_sheet"),
    path("price-sheet/", contracts.price_sheet, name="price_sheet"),
    path("consumption/", history.consumption, name="consumption"),
    path("consumption/download/", history.consumption_download, name="consumption_download"),
    path("prices/", history.prices, name="prices"),
    path("prices/download/", history.prices_download, name="prices_download"),
    path("reading/", self_service.reading, name="reading"),
    path("advance/", self_service.advance, name="advance"),
    path("move/", self_service.move, name="move"),
]

_public = [
    path("", public.calculator, name="calculator"),
    path("<slug:tariff>/", public.calculator, name="tariff"),
    path("<slug:tariff>/price-sheet/", public.price_sheet, name="public_price_sheet"),
]

urlpatterns = [
    path("", start.home, name="home"),
    path("contracts/", start.choose, name="choose"),
    path("language/", login_required(choose_language), name="language"),
    path("code/", invitations.redeem, name="redeem"),
    path("code/accept/", invitations.accept, name="accept"),
    path("code/exchange/", invitations.exchange, name="exchange"),
    path("confirm/", suspended.confirm, name="confirm"),
    path("customers/<int:customer>/", include(_customer)),
    path("contracts/<int:contract>/", include(_contract)),
    path("bills/<int:invoice>/", bills.bill, name="bill"),
    path("bills/<int:invoice>/pdf/", bills.bill_pdf, name="bill_pdf"),
    path("bills/<int:invoice>/reminders/<int:level>/", bills.reminder, name="reminder"),
    path("price-notices/<int:price_notice>/", history.price_notice, name="price_notice"),
    path("prices/<slug:utility>/", include(_public)),
    path("brand/<slug:utility>/theme.css", brand.theme, name="theme"),
    path("brand/<slug:utility>/logo", brand.logo, name="logo"),
]
