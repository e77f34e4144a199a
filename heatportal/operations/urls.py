from django.urls import re_path

from heatportal.operations import views

urlpatterns = [re_path(r"^health/?$", views.health, name="health")]
