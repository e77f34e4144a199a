from billing.accounting.admin import accounts, books

__all__ = ["accounts", "books"]
