"""Writing the pain.008 file for the bank."""

from collections.abc import Sequence
from datetime import date

from sepaxml import SepaDD

from billing.payments.bank import pain
from billing.payments.models import Creditor, DirectDebit
from billing.payments.sepa import needs_address

SCHEMA = "pain.008.001.08"


def write_pain_008(
    creditor: Creditor, debits: Sequence[DirectDebit], collect_on: date
) -> tuple[str, str]:
    """Return the message id, and the XML, which is valid against the ISO 20022 schema."""
    utility = creditor.utility
    options = {"creditor_id": creditor.identifier, "currency": utility.currency, "batch": True}
    if any(needs_address(debit.mandate.iban) for debit in debits):
        options["address"] = pain.address(utility)
    file = SepaDD({**pain.party(utility.name, utility.iban, utility.bic), **options}, schema=SCHEMA)
    for debit in debits:
        mandate = debit.mandate
        file.add_payment(
            {
                **pain.party(mandate.holder, mandate.iban, mandate.bic),
                "address": pain.address(mandate.customer) if needs_address(mandate.iban) else {},
                "amount": int(debit.amount.amount * 100),
                # The scheme has not needed FRST for a first collection since 2016.
                "type": "RCUR",
                "collection_date": collect_on,
                "mandate_id": mandate.reference,
                "mandate_date": mandate.signed_on,
                "endtoend_id": debit.end_to_end_id,
                "description": f"{debit.invoice.number} {utility.name}",
            }
        )
    return file.msg_id, pain.validated(file.export(validate=False), SCHEMA)
