"""The encoding and the separator of a text file."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from contracts.core.encodings import encoding_of, text_of
from contracts.core.errors import Refusal

_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)


def decode(content: bytes) -> str:
    if _CONTROL.search(content[:4000].decode(encoding_of(content), "replace")):
        raise Refusal(_("This is not a table. Save it as CSV, xlsx, xls or ods."))
    try:
        return text_of(content)
    except UnicodeError:
        raise Refusal(
            _("The file's encoding is not UTF-8, UTF-16 or Windows-1252. Save it as “CSV UTF-8”.")
        ) from None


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
