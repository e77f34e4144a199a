"""Fictitious data that shows each feature."""
