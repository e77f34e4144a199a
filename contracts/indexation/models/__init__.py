from contracts.indexation.models.adjustments import Adjustment, IndexedPrice
from contracts.indexation.models.clauses import Clause, Formula, Term
from contracts.indexation.models.notices import Notice
from contracts.indexation.models.series import IndexSeries, IndexValue, MixPart

__all__ = [
    "Adjustment",
    "Clause",
    "Formula",
    "IndexSeries",
    "IndexValue",
    "IndexedPrice",
    "MixPart",
    "Notice",
    "Term",
]
