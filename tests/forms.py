"""Submitting an admin page as a browser would: every field as shown, with some changed."""

from django import forms


def shown_values(response):
    context = response.context
    formsets = [inline.formset for inline in context["inline_admin_formsets"]]
    all_forms = [
        context["adminform"].form,
        *(formset.management_form for formset in formsets),
        *(form for formset in formsets for form in formset.forms),
    ]
    return {
        field.html_name: field.value()
        for form in all_forms
        for field in form
        if field.value() is not None
        and field.value() is not False
        and not isinstance(field.field, forms.FileField)
    }


def submit(client, url, changes):
    values = shown_values(client.get(url)) | changes
    return client.post(url, {name: value for name, value in values.items() if value is not None})


def errors_of(response):
    assert response.status_code == 200, "the form was accepted"
    return " ".join(str(error) for error in response.context["errors"].data)
