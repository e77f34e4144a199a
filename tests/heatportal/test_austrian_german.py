import pytest
from django.utils import translation

from scripts.catalogues import in_austrian


@pytest.mark.parametrize(
    ("swiss", "austrian"),
    [
        ("MWST 20 % und MWST-Nummer", "USt 20 % und UID-Nummer"),
        ("Strasse, Grösse, grösser, Grüsse", "Straße, Größe, größer, Grüße"),
        (
            "Ausser, gemäss, heisst, schliessen, massgebend",
            "Außer, gemäß, heißt, schließen, maßgebend",
        ),
        ("Tarif «Belp»", "Tarif „Belp“"),
    ],
)
def test_swiss_spelling_becomes_austrian(swiss, austrian):
    assert in_austrian(swiss) == austrian


@pytest.mark.parametrize(
    "same",
    ["CHE-123.456.788 MWST", "Anschluss", "ausstellen", "Preisstufe", "muss", "Hinweisschild"],
)
def test_the_rest_stays(same):
    assert in_austrian(same) == same


def test_each_country_gets_its_catalogue():
    with translation.override("de-at"):
        assert translation.gettext("VAT") == "USt"
    with translation.override("de-ch"):
        assert translation.gettext("VAT") == "MWST"
