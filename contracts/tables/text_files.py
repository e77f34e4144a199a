"""The encoding and the separator of a text file."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal

# UTF-32's marks start with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_USUAL_LETTERS = "äöüÄÖÜßéèà"
_UTF8_READ_AS_WINDOWS = re.compile("Ã[¤¶¼„–œŸ©¨]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) // 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _is_other_code_page(content: bytes, text: str) -> bool:
    """Nearly any bytes pass as Windows-1252, so see whether they make more sense otherwise."""

    def letters(encoding: str) -> int:
        return sum(map(content.count, _USUAL_LETTERS.encode(encoding)))

    mixed = _UTF8_READ_AS_WINDOWS.search(text) is not None
    return mixed or max(letters("mac_roman"), letters("cp850")) > letters("cp1252")


def decode(content: bytes) -> str:
    encoding = _encoding(content)
    if _CONTROL.search(content[:4000].decode(encoding, "replace")):
        raise Refusal(_("This is not a table. Save it as CSV, xlsx, xls or ods."))
    unknown = Refusal(
        _("The file's encoding is not UTF-8, UTF-16 or Windows-1252. Save it as “CSV UTF-8”.")
    )
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        raise unknown from None
    if "\x00" in text or (encoding == "cp1252" and _is_other_code_page(content, text)):
        raise unknown
    # Joined files have marks in the middle, and DOS programs end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a")


def _lines(text: str) -> Iterator[str]:
    return io.StringIO(text, newline="")


def separator_of(text: str) -> tuple[str, str]:
    """The separator, and the text without Excel's `sep=` line."""
    if declared := _DECLARED_SEPARATOR.match(text):
        return declared[1], text[declared.end() :]

    def fit(separator: str) -> tuple[int, int]:
        """How many of the first rows it divides, and into how many cells most of them."""
        rows = islice(csv.reader(_lines(text[:100_000]), delimiter=separator), 200)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return widths.total(), max(widths, key=lambda w: (widths[w], w), default=0)

    other = max(";\t|", key=fit)
    (rows, width), (comma_rows, comma_width) = fit(other), fit(",")
    # Commas also stand in numbers and titles, so they must fit clearly better.
    if rows >= comma_rows or (2 * rows > comma_rows and width >= comma_width):
        return other, text
    return ",", text


def records(text: str, separator: str) -> Iterator[list[str]]:
    """Refuses a stray quotation mark, which would swallow the rows after it."""
    # A strict reader would stumble over a space after a closing quotation mark.
    mark = re.escape(separator)
    text = re.sub(rf'" +(?={mark}|\r|\n|\Z)', '"', text)
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True)
    stray = _("Row %(row)s: a quotation mark is not closed where its cell ends.")
    line = 0
    try:
        for record in reader:
            if reader.line_num > line + 1 and _holds_a_row(record, separator):
                raise Refusal(stray % {"row": line + 1})
            line = reader.line_num
            yield record
    except csv.Error:
        raise Refusal(stray % {"row": line + 1}) from None


def _holds_a_row(record: list[str], separator: str) -> bool:
    further_lines = (line for cell in record for line in cell.splitlines()[1:])
    return any(line.count(separator) >= max(len(record) - 1, 2) for line in further_lines)
