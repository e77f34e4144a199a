"""A request to pay, as a Swiss QR-bill for francs and with an EPC code for euros."""

from dataclasses import dataclass
from decimal import Decimal
from io import BytesIO
from textwrap import wrap

import segno
from django.utils.translation import gettext as _
from djmoney.money import Money
from PIL import Image, ImageDraw, ImageOps
from segno.helpers import make_epc_qr
from stdnum import iban, iso11649

from billing.delivery import swiss_qr
from contracts.core.errors import Refusal
from contracts.core.formats import format_money
from contracts.documents.parties import Party, Sender
from contracts.documents.pictures import data_uri

SMALLEST, LARGEST = Decimal("0.01"), Decimal("999999999.99")
SWISS_CODE_MM = 46
PIXELS_PER_MODULE = 6
QUIET_MODULES = 4
BLACK, WHITE = 0, 255
# Scanners read all eight masks. Trying each for the best would add a tenth to an invoice's time.
MASK = 3


def _draw_swiss_cross(code: Image.Image) -> None:
    """A black square in a white frame of 7 mm, with the cross in the flag's proportions."""
    canvas, centre, pixels_per_mm = ImageDraw.Draw(code), code.width / 2, code.width / SWISS_CODE_MM
    shapes = [(7, 7, WHITE), (6, 6, BLACK), (3.9, 1.17, WHITE), (1.17, 3.9, WHITE)]
    for width, height, colour in shapes:
        x, y = round(width * pixels_per_mm / 2), round(height * pixels_per_mm / 2)
        canvas.rectangle((centre - x, centre - y, centre + x - 1, centre + y - 1), fill=colour)


def _png_uri(picture: Image.Image) -> str:
    png = BytesIO()
    picture.save(png, "PNG")
    return data_uri(png.getvalue(), "image/png")


@dataclass(frozen=True, kw_only=True)
class PaymentPart:
    """`reference` is a QR reference, a creditor reference or empty. It decides the account."""

    creditor: Sender
    debtor: Party
    amount: Money
    reference: str
    message: str = ""

    def __post_init__(self) -> None:
        if not SMALLEST <= self.amount.amount <= LARGEST:
            message = _("A payment part cannot ask for %(amount)s.")
            raise Refusal(message % {"amount": format_money(self.amount)})
        if self._has_qr_reference and not (self.is_swiss and self.creditor.qr_iban):
            message = _("The QR reference %(reference)s needs a QR-IBAN and an amount in CHF.")
            raise Refusal(message % {"reference": self.reference})

    @property
    def _has_qr_reference(self) -> bool:
        return swiss_qr.reference_type(self.reference) == "QRR"

    @property
    def is_swiss(self) -> bool:
        return self.amount.currency.code == "CHF"

    @property
    def account(self) -> str:
        return iban.compact(self.creditor.qr_iban if self._has_qr_reference else self.creditor.iban)

    @property
    def spaced_account(self) -> str:
        return iban.format(self.account)

    @property
    def spaced_reference(self) -> str:
        if not self._has_qr_reference:
            return iso11649.format(self.reference)
        return " ".join([self.reference[:2], *wrap(self.reference[2:], 5)])

    def _code(self) -> segno.QRCode:
        if self.is_swiss:
            content = swiss_qr.payload(
                account=self.account,
                creditor=self.creditor,
                debtor=self.debtor,
                amount=self.amount.amount,
                reference=self.reference,
                message=self.message,
            )
            return segno.make_qr(content, error="M", boost_error=False, encoding="utf-8", mask=MASK)
        # An EPC code holds a reference or a text, never both, and at most 331 bytes.
        text = swiss_qr.permitted_text(self.message or self.debtor.name, 50)
        return make_epc_qr(
            name=swiss_qr.permitted_text(self.creditor.name, 70),
            iban=self.account,
            amount=self.amount.amount,
            reference=self.reference or None,
            text=None if self.reference else text,
            bic=self.creditor.bic or None,
            encoding="utf-8",
        )

    def _picture(self) -> Image.Image:
        matrix = self._code().matrix
        modules = Image.frombytes("L", (len(matrix), len(matrix)), b"".join(matrix))
        picture = modules.point(lambda is_dark: BLACK if is_dark else WHITE)
        picture = ImageOps.scale(picture, PIXELS_PER_MODULE, Image.Resampling.NEAREST)
        if self.is_swiss:
            _draw_swiss_cross(picture)
        return picture

    @property
    def bare_code_uri(self) -> str:
        """For print, where the layout sets the size and keeps the margin free."""
        return _png_uri(self._picture())

    @property
    def code_uri(self) -> str:
        """For an `<img>` on a screen: a PNG with the white margin that scanners need."""
        return _png_uri(ImageOps.expand(self._picture(), QUIET_MODULES * PIXELS_PER_MODULE, WHITE))
