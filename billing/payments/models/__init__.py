from billing.payments.models.bank import BankFile, Payment
from billing.payments.models.debits import Collection, Creditor, DirectDebit, Mandate
from billing.payments.models.ledger import Allocation, Entry, OpenItem

__all__ = [
    "Allocation",
    "BankFile",
    "Collection",
    "Creditor",
    "DirectDebit",
    "Entry",
    "Mandate",
    "OpenItem",
    "Payment",
]
