from contracts.indexation.admin.adjustments import AdjustmentAdmin, NoticeAdmin
from contracts.indexation.admin.clauses import ClauseAdmin
from contracts.indexation.admin.series import IndexSeriesAdmin, IndexValueAdmin

__all__ = ["AdjustmentAdmin", "ClauseAdmin", "IndexSeriesAdmin", "IndexValueAdmin", "NoticeAdmin"]
