"""Checks on bank accounts and VAT numbers."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from stdnum import iban
from stdnum.at import uid as austrian_vat
from stdnum.ch import vat as swiss_vat

_QR_INSTITUTION_IDS = range(30000, 32000)


def validate_iban(number: str) -> None:
    if not iban.is_valid(number, check_country=False):
        raise ValidationError(_("This is not a valid IBAN. Check it for a mistyped character."))


def is_qr_iban(number: str) -> bool:
    compact = iban.compact(number)
    institution = compact[4:9]
    return (
        compact[:2] in {"CH", "LI"}
        and institution.isdecimal()
        and int(institution) in _QR_INSTITUTION_IDS
    )


def is_vat_number(number: str, country: str) -> bool:
    return bool((swiss_vat if country == "CH" else austrian_vat).is_valid(number))
