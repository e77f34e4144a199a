from billing.payments.admin import bank_files, debits, payments

__all__ = ["bank_files", "debits", "payments"]
