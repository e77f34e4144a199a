"""Reading a PDF as its recipient would."""

import pypdfium2
import zxingcpp

# PDFium marks a hyphen at the end of a line with a character of its own.
HYPHENS = str.maketrans("\x02\ufffe", "--")


def page_texts(pdf):
    """Each page's text, with single spaces for all white space."""
    pages = pypdfium2.PdfDocument(pdf)
    return [
        " ".join(page.get_textpage().get_text_bounded().translate(HYPHENS).split())
        for page in pages
    ]


def pdf_text(pdf):
    return " ".join(page_texts(pdf))


def page_picture(pdf, page=-1, pixels_per_mm=10):
    pages = pypdfium2.PdfDocument(pdf)
    return pages[page % len(pages)].render(scale=pixels_per_mm * 25.4 / 72).to_pil()


def qr_codes(pdf, page=-1):
    """The codes that a scanner finds on a page, with positions in tenths of a millimetre."""
    return zxingcpp.read_barcodes(page_picture(pdf, page), formats=zxingcpp.BarcodeFormat.QRCode)


def letter_boxes(pdf, page=0):
    """Each visible character with its left, top, right and bottom, in mm from the top left."""
    sheet = pypdfium2.PdfDocument(pdf)[page]
    text, height = sheet.get_textpage(), sheet.get_height()
    for index in range(text.count_chars()):
        if (character := text.get_text_range(index, 1).translate(HYPHENS)).strip():
            left, bottom, right, top = text.get_charbox(index)
            box = (left, height - top, right, height - bottom)
            yield character, *(points * 25.4 / 72 for points in box)


def text_within(pdf, left, top, right, bottom, page=0):
    """The characters that lie wholly in a box given in mm, without white space."""
    return "".join(
        character
        for character, x0, y0, x1, y1 in letter_boxes(pdf, page)
        if left <= x0 and top <= y0 and x1 <= right and y1 <= bottom
    )
