from billing.payments.models.bank import BankFile, Payment
from billing.payments.models.carryovers import Carryover
from billing.payments.models.debits import Announcement, Collection, Creditor, DirectDebit, Mandate
from billing.payments.models.interest import InterestPeriod
from billing.payments.models.ledger import Allocation, Entry, OpenItem

__all__ = [
    "Allocation",
    "Announcement",
    "BankFile",
    "Carryover",
    "Collection",
    "Creditor",
    "DirectDebit",
    "Entry",
    "InterestPeriod",
    "Mandate",
    "OpenItem",
    "Payment",
]
