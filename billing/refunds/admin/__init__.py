from billing.refunds.admin import files

__all__ = ["files"]
