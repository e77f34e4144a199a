"""Finding what is due and drafting its settlements and advances."""
