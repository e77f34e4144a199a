"""Reading a PDF as its recipient would."""

import pypdfium2


def page_texts(pdf):
    """Each page's text, with single spaces for all white space."""
    pages = pypdfium2.PdfDocument(pdf)
    return [" ".join(page.get_textpage().get_text_bounded().split()) for page in pages]


def pdf_text(pdf):
    return " ".join(page_texts(pdf))
