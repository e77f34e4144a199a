"""Every message has its German: ours, and those of the libraries whose pages we show."""

import ast
import re
import shutil
from pathlib import Path

import allauth
import polib
import pytest
import unfold
from django.conf import settings
from django.core.management import call_command
from django.test import override_settings
from django.utils.translation import trans_real

CATALOGUE = polib.pofile(str(settings.LOCALE_PATHS[0] / "de/LC_MESSAGES/django.po"))
OURS = [settings.ASSETS_DIR / name for name in ("heatportal", "billing", "contracts", "templates")]
_ALLAUTH, _UNFOLD = Path(allauth.__file__).parent, Path(unfold.__file__).parent
# Of allauth we offer signing in, passwords and TOTP, with mails of our own.
LIBRARIES = [
    _UNFOLD,
    _UNFOLD / "contrib/filters",
    *(_ALLAUTH / name for name in ("account/forms.py", "account/fields.py", "mfa/adapter.py")),
    *(_ALLAUTH / "mfa" / name for name in ("base", "totp", "recovery_codes")),
    *(_ALLAUTH / "templates/mfa" / name for name in ("messages", "totp", "recovery_codes")),
    *(_ALLAUTH / "templates/account").glob("messages/password_*"),
]

# Of parts that we replace or do not use: the admin's own sign-in and users, the command palette,
# datasets, nested forms, signing up.
NEVER_SHOWN = re.compile(
    "Raw passwords|created a user|Welcome back|or username|logged out from|Return to site"
    "|All applications|ecent searches|matching your query|Loading more|seconds|apps and models"
    "|Dataset not found|nested object|same email|phone number"
)


@pytest.fixture
def messages_in(tmp_path, monkeypatch):
    if not shutil.which("xgettext"):
        pytest.skip("gettext is not installed")

    def extract(paths):
        for number, path in enumerate(paths):
            copy = tmp_path / f"{number}-{path.name}"
            if path.is_dir():
                shutil.copytree(path, copy, ignore=shutil.ignore_patterns("contrib", "locale"))
            else:
                shutil.copy(path, copy)
        monkeypatch.chdir(tmp_path)
        with override_settings(LOCALE_PATHS=[tmp_path / "locale"]):
            call_command("makemessages", locale=["de"], verbosity=0)
        return polib.pofile(str(tmp_path / "locale/de/LC_MESSAGES/django.po"))

    return extract


def _german(entry):
    return list(entry.msgstr_plural.values()) or [entry.msgstr]


def test_no_message_is_untranslated_or_fuzzy():
    assert [entry.msgid for entry in CATALOGUE if not entry.translated()] == []


def test_the_catalogue_has_every_message_of_the_source(messages_in):
    known = {entry.msgid_with_context for entry in CATALOGUE}
    assert {entry.msgid_with_context for entry in messages_in(OURS)} - known == set()


def test_no_message_hides_from_xgettext_in_an_f_string():
    hidden = [
        f"{path}:{text.lineno}"
        for folder in OURS
        for path in folder.rglob("*.py")
        for text in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(text, ast.FormattedValue)
        and re.search(r"\b(_|\w*gettext\w*)\(", ast.unparse(text.value))
    ]
    assert hidden == []


def test_the_libraries_messages_are_german_and_say_sie(messages_in):
    known = trans_real.translation("de")._catalog
    german = {
        entry.msgid: known.get(entry.msgid_with_context) or known.get((entry.msgid, 0))
        for entry in messages_in(LIBRARIES)
    }
    wrong = re.compile(r"ß|\b(du|dich|dir|dein\w*|gib|wähle)\b", re.IGNORECASE)
    faulty = [english for english, text in german.items() if not text or wrong.search(text)]
    assert [english for english in faulty if not NEVER_SHOWN.search(english)] == []


def test_the_spelling_is_swiss():
    assert [text for entry in CATALOGUE for text in _german(entry) if "ß" in text] == []
