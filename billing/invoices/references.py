"""The payment reference of an invoice."""

from stdnum.ch import esr
from stdnum.iso7064 import mod_97_10


def payment_reference(utility_id: int, year: int, sequence: int, *, qr_iban: bool) -> str:
    """A QR reference for a QR-IBAN, else a creditor reference (ISO 11649).

    It holds the utility, because two of them may share a bank account.
    """
    digits = f"{utility_id}{year}{sequence:07d}"
    if qr_iban:
        return f"{digits:0>26}{esr.calc_check_digit(digits)}"
    return f"RF{mod_97_10.calc_check_digits(digits + 'RF')}{digits}"
