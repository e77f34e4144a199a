from billing.payments.admin import bank_files, payments

__all__ = ["bank_files", "payments"]
