from billing.lifecycle.admin.contracts import ContractAdmin

__all__ = ["ContractAdmin"]
