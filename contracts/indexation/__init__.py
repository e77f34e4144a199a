"""Index series, price adjustments and notices."""
