"""Using the contract's pages as a clerk would."""

from html import unescape

from django.urls import reverse
from django.utils.html import strip_tags


def contract_url(contract, page="change", *arguments):
    return reverse(f"admin:supply_contract_{page}", args=[contract.pk, *arguments])


def text_of(response):
    assert response.status_code == 200
    return " ".join(unescape(strip_tags(response.text.replace("<", " <"))).split())


def new_rows(prefix, *rows, after=0):
    """An inline's fields, for rows that are added below the `after` stored ones."""
    fields = {
        f"{prefix}-{index}-{name}": value
        for index, row in enumerate(rows, after)
        for name, value in row.items()
    }
    return fields | {f"{prefix}-TOTAL_FORMS": after + len(rows)}


def preview_step(client, contract, name, **answers):
    """The preview, and what its confirming button would send."""
    url = contract_url(contract, "step", name)
    form = client.get(url).context["form"]
    assert f'href="{url}">{form.title}</a>' in client.get(contract_url(contract)).text
    data = {field.name: field.value() for field in form if field.value()} | answers
    response = client.post(url, data)
    assert "preview" in response.context, response.context["form"].errors
    seen = {"seen": response.context["preview"].fingerprint, "token": response.context["token"]}
    return response, data | seen


def take_step(client, contract, name, **answers):
    """Preview and confirm. Returns the text of the preview."""
    preview, confirmation = preview_step(client, contract, name, **answers)
    assert client.post(contract_url(contract, "step", name), confirmation).status_code == 302
    contract.refresh_from_db()
    return text_of(preview)
