from contracts.core.guards import Refuse
from contracts.indexation.models import Adjustment

GUARDS = [
    Refuse(
        "decided_adjustment",
        Adjustment,
        "A decided adjustment keeps the values it used.",
        "OLD.decided_on IS NOT NULL AND NEW.decided_on IS NOT NULL",
        ("UPDATE",),
    )
]
