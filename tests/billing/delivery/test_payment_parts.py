from base64 import b64decode
from dataclasses import replace
from io import BytesIO

import pytest
import zxingcpp
from django.template import engines
from djmoney.money import Money
from PIL import Image
from pypdf import PdfReader

from benchmarks.pdfs import as_qrbill
from billing.delivery.payment_parts import PaymentPart
from billing.delivery.swiss_qr import permitted_text
from contracts.core.errors import Refusal
from contracts.documents.parties import Recipient, Sender
from contracts.documents.rendering import html_to_pdf
from tests.billing.delivery.stories import LONGEST_ADDRESS
from tests.builders import ADDRESS, BANKING
from tests.contracts.documents.pdfs import page_picture, page_texts, qr_codes, text_within

QR_REFERENCE, CREDITOR_REFERENCE = "210000000003139471430009017", "RF18539007547034"
SWISS = PaymentPart(
    creditor=Sender(name="Testwärme AG", country="CH", **ADDRESS, **BANKING["CH"]),
    debtor=Recipient(name="Testkundin Marjanović", number="K1", country="CH", **ADDRESS),
    amount=Money("1234.50", "CHF"),
    reference=QR_REFERENCE,
    message="Rechnung 2024-00001",
)
AUSTRIAN = replace(
    SWISS,
    creditor=Sender(name="Testwärme GmbH", country="AT", **ADDRESS, **BANKING["AT"]),
    amount=Money("1234.50", "EUR"),
    reference=CREDITOR_REFERENCE,
)
LONGEST = replace(
    SWISS,
    creditor=replace(SWISS.creditor, **LONGEST_ADDRESS),
    debtor=replace(SWISS.debtor, **LONGEST_ADDRESS),
    amount=Money("999999999.99", "CHF"),
    message=("Mitteilung " * 13)[:140],
)
LETTER = """{% extends "documents/letter.html" %}{% load payment_parts %}
    {% block content %}{% for line in lines %}<div>Filler</div>{% endfor %}{% endblock %}
    {% block payment %}{% payment_part part %}{% endblock %}"""


def letter(part, lines=1):
    parties = {"sender": part.creditor, "recipient": part.debtor}
    context = {"title": "Test", "part": part, "lines": range(lines), **parties}
    return html_to_pdf(engines["django"].from_string(LETTER).render(context))


def scanned(pdf):
    (code,) = qr_codes(pdf)
    return code.bytes.decode()


@pytest.mark.parametrize(
    ("payment", "account"),
    [
        (SWISS, "qr_iban"),
        (LONGEST, "qr_iban"),
        (replace(SWISS, reference=CREDITOR_REFERENCE), "iban"),
        (replace(SWISS, reference="", message=""), "iban"),
    ],
)
def test_the_scanned_code_is_what_qrbill_writes_and_ends_at_the_trailer(payment, account):
    content = scanned(letter(payment))
    assert content == as_qrbill(payment).qr_data()
    assert content.split("\r\n")[3] == BANKING["CH"][account]
    assert content.endswith("\r\nEPD")


@pytest.mark.parametrize("payment", [SWISS, LONGEST])
def test_the_code_measures_46_mm_and_lies_where_the_guidelines_say(payment):
    (code,) = qr_codes(letter(payment))
    first, last = code.position.top_left, code.position.bottom_right
    assert (first.x, first.y) == pytest.approx((670, 1920 + 170), abs=3)
    assert (last.x - first.x, last.y - first.y) == pytest.approx((460, 460), abs=3)
    assert code.ec_level == "M"


def test_the_code_bears_the_swiss_cross():
    page = page_picture(letter(SWISS)).convert("L")

    def is_white(*offsets):
        return [page.getpixel((900 + x, 2320 + y)) > 127 for x, y in offsets]

    assert all(is_white((0, 0), (16, 0), (-16, 0), (0, 16), (0, -16), (32, 0), (0, -32)))
    assert not any(is_white((15, 15), (-15, 15), (15, -15), (-15, -15), (25, 0), (0, 25)))


@pytest.mark.parametrize("payment", [SWISS, LONGEST])
def test_names_stay_whole_within_their_sections(payment):
    pdf, debtor = letter(payment), payment.debtor
    name, street, town = (
        text.replace(" ", "") for text in (debtor.name, debtor.street_line, debtor.town_line)
    )
    receipt = text_within(pdf, 4.8, 192 + 11.5, 57.2, 192 + 68)
    assert f"Payableby{name}" in receipt
    assert receipt.endswith(town)
    assert text_within(pdf, 117.8, 192 + 4.5, 205.2, 192 + 90).endswith(name + street + town)


def test_amount_account_and_reference_are_printed_in_blocks():
    (text,) = page_texts(letter(SWISS))
    for printed in ("1 234.50", "CH44 3199 9123 0008 8901 2", "21 00000 00003 13947 14300 09017"):
        assert text.count(printed) == 2


def test_a_qr_reference_keeps_its_leading_zeros():
    part = replace(SWISS, reference="000000000000000120240000015")
    assert part.spaced_reference == "00 00000 00000 00012 02400 00015"


def test_every_permitted_letter_is_printed_in_a_permitted_font():
    letters = [chr(point) for point in (*range(0xC0, 0x180), *range(0x218, 0x21C))]
    for some in ("".join(letters[:100]), "".join(letters[100:]) + "€"):
        pdf = letter(replace(SWISS, message=some))
        assert some in text_within(pdf, 117, 192, 206, 297)
        fonts = PdfReader(BytesIO(pdf)).pages[0]["/Resources"]["/Font"].values()
        assert all("Liberation-Sans" in font["/BaseFont"] for font in fonts)


@pytest.mark.parametrize(
    ("text", "permitted"),
    [
        ("Marjanović Ștefan", "Marjanović Ștefan"),
        ("Mu\u0308ller", "Müller"),
        ("Nguyễn", "Nguyen"),
        ("D’Test – Söhne", "D'Test - Söhne"),
        ("two\r\nlines\u200b", "two lines"),
        ("Тест", "...."),
        ("x" * 71, "x" * 70),
    ],
)
def test_other_characters_become_the_nearest_permitted(text, permitted):
    assert permitted_text(text, 70) == permitted


@pytest.mark.parametrize("lines", [18, 19, 20, 21, 40, 70])
def test_text_never_runs_into_the_payment_part(lines):
    pdf = letter(SWISS, lines)
    last = len(page_texts(pdf)) - 1
    assert " ".join(page_texts(pdf)).count("Filler") == lines
    assert "Filler" not in text_within(pdf, 0, 187, 210, 297, page=last)
    assert scanned(pdf).startswith("SPC")


def test_euros_get_an_epc_code():
    pdf = letter(AUSTRIAN)
    assert scanned(pdf).split("\n") == [
        *("BCD", "002", "1", "SCT", "BKAUATWW", "Testwärme GmbH", "AT611904300234573201"),
        *("EUR1234.5", "", CREDITOR_REFERENCE),
    ]
    assert "RF18 5390 0754 7034" in page_texts(pdf)[0]


@pytest.mark.parametrize(("payment", "start"), [(SWISS, "SPC"), (AUSTRIAN, "BCD")])
def test_the_picture_for_screens_scans(payment, start):
    picture = Image.open(BytesIO(b64decode(payment.code_uri.partition(",")[2])))
    assert zxingcpp.read_barcode(picture).text.startswith(start)


@pytest.mark.parametrize(
    "change",
    [
        {"amount": Money(0, "CHF")},
        {"amount": Money(-5, "CHF")},
        {"amount": Money(10**9, "CHF")},
        {"amount": Money(5, "EUR")},
        {"creditor": replace(SWISS.creditor, qr_iban="")},
    ],
)
def test_what_no_bank_would_take_is_refused(change):
    with pytest.raises(Refusal):
        replace(SWISS, **change)
