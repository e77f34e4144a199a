"""Bringing a utility's customers and contracts in from one spreadsheet."""
