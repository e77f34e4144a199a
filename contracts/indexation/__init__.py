"""Index series, price adjustments and notices. `changes` covers what happens outside them."""
