import random
from dataclasses import replace
from http.server import HTTPServer, SimpleHTTPRequestHandler
from io import BytesIO
from threading import Thread

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from PIL import Image
from pypdf import PdfReader

from contracts.documents.parties import Recipient, Sender
from contracts.documents.pictures import data_uri
from contracts.documents.rendering import html_to_pdf, render_pdf
from tests.billing.delivery.stories import LONGEST_ADDRESS
from tests.builders import ADDRESS, BANKING
from tests.contracts.documents.pdfs import pdf_text, text_within

SENDER = Sender(name="Testwärme AG", country="CH", **ADDRESS, **BANKING["CH"])
RECIPIENT = Recipient(name="Testkundin Marjanović", number="K1", country="CH", **ADDRESS)
# Left, top, right and bottom in mm.
WINDOWS = {"CH": (118, 50, 194, 90), "AT": (22, 50, 102, 90)}


def letter(sender=SENDER, recipient=RECIPIENT):
    context = {"sender": sender, "recipient": recipient, "title": "Test"}
    return render_pdf("documents/letter.html", context, locale="de-ch")


def pictures_in(pdf):
    return len(PdfReader(BytesIO(pdf)).pages[0].images)


def noise():
    png = BytesIO()
    Image.frombytes("RGB", (600, 180), random.Random(1).randbytes(600 * 180 * 3)).save(png, "PNG")
    return png.getvalue()


@pytest.mark.parametrize("country", WINDOWS)
@pytest.mark.parametrize("fields", [{}, LONGEST_ADDRESS | {"address_extra": "c/o Test " * 7}])
def test_the_whole_address_shows_in_the_window(country, fields):
    to = replace(RECIPIENT, country="DE", **fields)
    pdf = letter(replace(SENDER, country=country), to)
    address = f"{to.name} {to.address_extra} {to.street_line} {to.town_line} DEUTSCHLAND"
    before, return_address, after = text_within(pdf, *WINDOWS[country]).partition(
        "TestwärmeAG,3000Bern"
    )
    assert return_address
    assert before + after == address.replace(" ", "")


def test_the_longest_sender_stays_in_the_letterhead():
    contact = {"phone": "+41 31 000 00 00", "email": f"{'buchhaltung.' * 4}waerme@example.org"}
    sender = replace(SENDER, website="https://waerme.example/", **contact, **LONGEST_ADDRESS)
    shown = text_within(letter(sender), 109, 17, 193, 41)
    assert shown.startswith(sender.name.replace(" ", ""))
    assert shown.endswith("waerme.example·CHE-123.456.788MWST")


def test_markup_in_a_name_is_printed():
    name = '<b>A & "B"</b>'
    text = pdf_text(letter(replace(SENDER, name=name), replace(RECIPIENT, name=name)))
    assert text.count(name) == 4


def test_only_a_demo_says_that_it_is_fictitious():
    assert "erfunden" in pdf_text(letter(replace(SENDER, is_demo=True)))
    assert "erfunden" not in pdf_text(letter())


def test_no_logo_swells_a_letter():
    pdf = letter(replace(SENDER, logo=default_storage.save("logo.png", ContentFile(noise()))))
    assert pictures_in(pdf) == 1
    assert len(pdf) - len(letter()) < 30_000


def test_a_lost_logo_gives_way_to_the_name():
    assert text_within(letter(replace(SENDER, logo="gone.png")), 21, 19, 108, 41) == "TestwärmeAG"


def test_a_document_loads_no_file_and_no_address(tmp_path):
    (tmp_path / "a.png").write_bytes(noise())
    asked = []

    class Recorder(SimpleHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        own = f"http://127.0.0.1:{server.server_port}"
        pdf = html_to_pdf(
            f'<link rel="stylesheet" href="{own}/a.css"><img src="{own}/a.png">'
            f'<img src="{(tmp_path / "a.png").as_uri()}">'
        )
        server.shutdown()
    assert (asked, pictures_in(pdf)) == ([], 0)
    assert pictures_in(html_to_pdf(f'<img src="{data_uri(noise(), "image/png")}">')) == 1
