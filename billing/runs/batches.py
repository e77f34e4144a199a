"""Working through many contracts with flat memory, where one that fails stops no other."""

import logging
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import QuerySet

from contracts.core.database import analyse_grown_tables
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility

logger = logging.getLogger(__name__)

# Each batch is one transaction, so a run that dies loses one batch and no more.
BATCH_SIZE = 500

T = TypeVar("T")
Progress = Callable[[int], None]


def id_batches(rows: QuerySet[Any], progress: Progress | None = None) -> Iterator[list[int]]:
    ids = list(rows.order_by("pk").values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH_SIZE):
        if start:
            analyse_grown_tables()
        batch = ids[start : start + BATCH_SIZE]
        yield batch
        if progress:
            progress(len(batch))


def isolating_faults(
    utility: Utility,
    contract_ids: Sequence[int],
    work: Callable[[Sequence[int]], T],
    failed: Callable[[int], T],
) -> Iterator[T]:
    """Do `work` under the lock. If it fails, undo it and halve until the contract is found."""
    try:
        with transaction.atomic():
            lock_books(utility)
            result = work(contract_ids)
    except Exception:
        if len(contract_ids) == 1:
            logger.exception("Billing contract %s failed", contract_ids[0])
            yield failed(contract_ids[0])
            return
    else:
        yield result
        return
    middle = len(contract_ids) // 2
    for half in (contract_ids[:middle], contract_ids[middle:]):
        yield from isolating_faults(utility, half, work, failed)
