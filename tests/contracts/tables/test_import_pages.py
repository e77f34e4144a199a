from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from contracts.jobs.models import Job
from contracts.metering.models import Reading
from contracts.tables import admin_import
from contracts.tables.models import Upload
from contracts.tables.tasks import delete_old_uploads
from tests import builders

FILE = "Zähler;Datum;Stand\nWZ-1;31.12.2023;18000\n"
pytestmark = pytest.mark.usefixtures("meter")


@pytest.fixture
def meter(utility):
    return builders.meter(builders.connection(utility), {"2022-12-31": 0}, number="WZ-1")


def upload(desk, text, **options):
    file = SimpleUploadedFile("stände.csv", text.encode())
    url = reverse("admin:metering_reading_import")
    return desk.post(url, {"import_file": file, **options}, follow=True)


def go_on(desk, page, values=None):
    return desk.post(page.request["PATH_INFO"], values or {}, follow=True)


def imported():
    return list(Reading.objects.filter(source="file").values_list("kwh", flat=True))


def test_nothing_is_saved_before_the_preview_is_confirmed(desk, clerk):
    preview = upload(desk, FILE)
    assert "18,000 kWh" in preview.text
    assert imported() == []
    assert "New: 1." in go_on(desk, preview).text
    go_on(desk, preview)
    reading = Reading.objects.get(source="file")
    assert (reading.origin, reading.entered_by) == ("stände.csv:2", clerk)


def test_a_file_with_a_problem_cannot_be_confirmed(desk):
    preview = upload(desk, FILE + "WZ-9;31.12.2023;5\n")
    assert "There is no meter “WZ-9”." in preview.text
    assert "Import now" not in preview.text
    go_on(desk, preview)
    assert imported() == []


def test_what_changed_since_the_preview_is_checked_again(desk, meter):
    preview = upload(desk, FILE)
    meter.number = "WZ-2"
    meter.save()
    assert "There is no meter “WZ-1”." in go_on(desk, preview).text
    assert imported() == []


def test_columns_are_chosen_once_for_each_utility(desk, client):
    odd = FILE.replace("Zähler", "Gerät")
    question = upload(desk, odd)
    answers = {"column_0": "", "column_1": "date", "column_2": "value"}
    assert "Choose a column for" in go_on(desk, question, answers).text
    assert "Import now" in go_on(desk, question, answers | {"column_0": "meter"}).text
    assert "Import now" in upload(desk, odd).text

    client.force_login(builders.staff(builders.utility()))
    assert "Say what each column holds" in upload(client, odd).text
    assert client.get(question.request["PATH_INFO"]).status_code == 404


def test_the_form_settles_an_ambiguous_number(desk):
    unclear = FILE.replace("18000", "18.000")
    assert "is ambiguous" in upload(desk, unclear).text
    go_on(desk, upload(desk, unclear, decimal_mark=".", unit="MWh"))
    assert imported() == [18000]


def test_a_large_file_is_checked_and_imported_in_the_background(desk, monkeypatch):
    monkeypatch.setattr(admin_import, "BACKGROUND_FROM_BYTES", 1)
    progress = upload(desk, FILE)
    assert imported() == []
    desk.post(progress.context["job"].return_url)
    assert list(Job.objects.values_list("status", "done", "total")) == [("done", 100, 100)] * 2
    assert imported() == [18000]


def test_uploads_are_deleted_after_a_day(desk, utility):
    upload(desk, FILE)
    file = Upload.objects.get().file
    assert delete_old_uploads(utility, utility.today()) == 0
    assert delete_old_uploads(utility, utility.today() + timedelta(days=3)) == 1
    assert not file.storage.exists(file.name)
