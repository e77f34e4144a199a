"""Compiles the German catalogue, which has Swiss spelling, and derives the Austrian one from it."""

import re
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

LOCALE_DIR = Path(__file__).resolve().parents[1] / "heatportal" / "locale"

AUSTRIAN = {
    r"MWST-Nummer": "UID-Nummer",
    r"(?<!\d )MWST": "USt",  # but not in the example of a Swiss number
    r"Mehrwertsteuer": "Umsatzsteuer",
    # Stems with a long vowel or a diphthong.
    r"(?i)(stra|gr[oöü]|mä|lie|hei|\bwei(?=ss\b)|\bfu|\bma|\b[aä]u(?=sser))ss": r"\1ß",
    r"«": "„",
    r"»": "“",
}


def in_austrian(text: str) -> str:
    for pattern, replacement in AUSTRIAN.items():
        text = re.sub(pattern, replacement, text)
    return text


def _write(catalogue: Catalog, locale: str) -> None:
    target = LOCALE_DIR / locale / "LC_MESSAGES" / "django.mo"
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as file:
        write_mo(file, catalogue)


def compile_catalogues() -> None:
    with (LOCALE_DIR / "de" / "LC_MESSAGES" / "django.po").open("rb") as file:
        catalogue = read_po(file)
    _write(catalogue, "de")
    for message in filter(lambda message: message.id, catalogue):
        forms = message.string
        is_plural = isinstance(forms, tuple | list)
        message.string = tuple(map(in_austrian, forms)) if is_plural else in_austrian(forms)
    _write(catalogue, "de_AT")


if __name__ == "__main__":
    compile_catalogues()
