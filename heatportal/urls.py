from django.contrib import admin
from django.urls import include, path

urlpatterns = [
    path("admin/", admin.site.urls),
    path("", include("heatportal.accounts.urls")),
    path("", include("heatportal.operations.urls")),
    path("", include("heatportal.portal.urls")),
]
