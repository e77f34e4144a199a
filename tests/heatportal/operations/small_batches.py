"""Imported by a worker, so that a run of a few contracts takes several transactions."""

from billing.runs import batches

batches.BATCH_SIZE = 2
