"""Statements, open items, the journal and the check of the books."""
