"""Text from bytes, as Windows and spreadsheets save it."""

import codecs
import re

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


def encoding_of(content: bytes) -> str:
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


def text_of(content: bytes) -> str:
    """Raises UnicodeError where any reading would be a guess."""
    encoding = encoding_of(content)
    text = content.decode(encoding)
    if "\x00" in text or (encoding == "cp1252" and _is_other_code_page(content, text)):
        raise UnicodeError(encoding)
    # Joined files have marks in the middle, and DOS programs end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a")
