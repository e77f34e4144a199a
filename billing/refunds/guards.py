from billing.refunds.models import RefundFile, Transfer
from contracts.core.guards import Refuse
from contracts.supply.erased import only_blanks_sql, retention_ended_sql

_KEPT = "A refund file cannot be changed. Take its refunds back instead."
_ERASES_XML = f"""{only_blanks_sql(RefundFile, {"xml": "''"})} AND EXISTS (
    SELECT 1 FROM refunds_transfer transfer
    WHERE transfer.file_id = OLD.id AND {retention_ended_sql("transfer.customer_id")})"""

GUARDS = [
    Refuse("refund_file", RefundFile, _KEPT, events=("DELETE",)),
    Refuse("refund_file", RefundFile, _KEPT, f"NOT ({_ERASES_XML})", ("UPDATE",)),
    Refuse("transfer", Transfer, _KEPT),
]
