from decimal import Decimal

import pytest
from django import forms
from django.contrib import admin
from django.urls import get_resolver
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from contracts.core.forms import NumberField, WholeNumberField
from tests import builders

LANGUAGES = ["de-at", "de-ch", "en"]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1.234,50", "1234.5"),
        ("1'234.50", "1234.5"),
        ("1,234.50", "1234.5"),
        (" 36 000 ", "36000"),
        ("0.125", "0.125"),
        ("13,65", "13.65"),
        ("-80.–", "-80"),
    ],
)
def test_a_clear_number_is_taken_in_any_language(language, typed, meant):
    with translation.override(language):
        assert NumberField(decimal_places=4).clean(typed) == Decimal(meant)


@pytest.mark.parametrize(
    ("language", "typed", "places", "meant"),
    [
        ("de-at", "36.000", 0, "36000"),
        ("en", "36,000", 0, "36000"),
        ("de-at", "12,345", 4, "12.345"),
        ("de-ch", "12.345", 4, "12.345"),
    ],
)
def test_the_language_and_the_field_together_make_a_number_clear(language, typed, places, meant):
    with translation.override(language):
        assert NumberField(decimal_places=places).clean(typed) == Decimal(meant)


@pytest.mark.parametrize(
    ("language", "typed", "field", "advice"),
    [
        ("de-at", "36.000", NumberField(decimal_places=3), "36000 oder 36"),
        ("de-at", "12.345", NumberField(decimal_places=4), "12345 oder 12,345"),
        ("de-at", "1.200", NumberField(decimal_places=2), "1200 oder 1,2"),
        ("de-ch", "36.000", NumberField(decimal_places=3), "36000 oder 36"),
        ("de-ch", "36.000", WholeNumberField(), "36000 oder 36"),
        ("en", "36.000", WholeNumberField(), "36000 or 36"),
    ],
)
def test_an_ambiguous_number_is_refused_with_both_meanings(language, typed, field, advice):
    with translation.override(language), pytest.raises(forms.ValidationError, match=advice):
        field.clean(typed)


@pytest.mark.parametrize("typed", ["1.23.4", "NaN", "1e3", "12,5", "9" * 40])
def test_what_is_no_whole_number_is_refused(typed):
    with pytest.raises(forms.ValidationError):
        WholeNumberField().clean(typed)


@given(st.sampled_from(LANGUAGES), st.integers(-(10**7), 10**7), st.integers(0, 4))
def test_a_shown_number_saves_unchanged(language, digits, places):
    field = NumberField(decimal_places=4)
    stored = Decimal(digits).scaleb(-places).quantize(Decimal("0.0001"))
    with translation.override(language):
        shown = field.widget.format_value(field.prepare_value(stored))
        assert field.clean(shown) == stored
        assert not field.has_changed(stored, shown)


def _descendants(form):
    return [each for child in form.__subclasses__() for each in (child, *_descendants(child))]


def test_no_form_leaves_a_number_to_the_browser(rf, utility):
    request = rf.get("/")
    request.user, request.utility = builders.staff(utility, "clerk"), utility
    assert get_resolver().url_patterns  # imports the portal's forms
    fields = [
        field
        for form in _descendants(forms.Form)
        if form.__module__.startswith(("billing.", "contracts.", "heatportal."))
        for field in form.base_fields.values()
    ]
    for page in admin.site._registry.values():
        for each in [page, *(inline(page.model, admin.site) for inline in page.inlines)]:
            columns = (c for c in each.opts.fields if c.editable and not c.is_relation)
            plain = (c for c in columns if not hasattr(c, "default_currency"))
            fields += filter(None, (each.formfield_for_dbfield(c, request) for c in plain))

    numbers = [f for f in fields if isinstance(f, forms.IntegerField) and not f.widget.is_hidden]
    assert len(numbers) > 50
    assert [f.label for f in numbers if not isinstance(f, WholeNumberField)] == []
    assert {field.widget.input_type for field in numbers} == {"text"}
