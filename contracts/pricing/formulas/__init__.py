"""Price formulas as data: a small arithmetic language, and the index values that feed it."""
