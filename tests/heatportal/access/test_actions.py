"""The admin's list actions and autocompletes, which hide behind one route each."""

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.admin.templatetags.admin_urls import admin_urlname
from django.urls import reverse

from tests.heatportal.access import table
from tests.heatportal.access.visits import visit

ACTIONS = {
    f"{model._meta.label_lower}.{name}": (model, name)
    for model, model_admin in admin.site._registry.items()
    if model_admin.actions is not None
    for _function, name, _title in model_admin._get_base_actions()
}
# Django answers for any foreign key to a model with a search, whether or not a form uses it.
AUTOCOMPLETES = {
    field.related_model._meta.label_lower: field
    for model in apps.get_models()
    for field in model._meta.fields
    if field.related_model in admin.site._registry
    and admin.site.get_model_admin(field.related_model).search_fields
}


@pytest.mark.parametrize("action", ACTIONS)
def test_an_action_does_nothing_for_who_may_not_change(world, action):
    model, name = ACTIONS[action]
    seeing, changing = table.MODELS[model._meta.label_lower]
    url = reverse(admin_urlname(model._meta, "changelist"))
    chosen = {"action": name, "_selected_action": world.row(model).pk, "index": 0, "post": "yes"}
    for who in sorted(table.EVERYONE - (seeing if action in table.READING_ACTIONS else changing)):
        client = world.client(who)
        for across in (0, 1):
            seen = visit(
                client, url, chosen | {"select_across": across}, method="post", watch=world
            )
            if who == "another utility's staff":
                assert not seen.shows_ours
                assert not seen.changed_ours
            else:
                assert not seen.written, who
        if who in seeing:
            assert f'<option value="{name}"'.encode() not in visit(client, url).body, who


@pytest.mark.parametrize("label", AUTOCOMPLETES)
def test_an_autocomplete_offers_our_rows_only_to_who_may_see_them(world, label):
    field = AUTOCOMPLETES[label]
    options = field.model._meta
    asked = {"app_label": options.app_label, "model_name": options.model_name}
    ours = {str(pk) for pk in world.rows(field.related_model).values_list("pk", flat=True)}
    for who in sorted(table.EVERYONE):
        url = reverse("admin:autocomplete")
        seen = visit(world.client(who), url, asked | {"field_name": field.name})
        offered = [] if seen.is_refused else seen.response.json()["results"]
        assert any(row["id"] in ours for row in offered) == (who in table.MODELS[label][0]), who
