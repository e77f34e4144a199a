"""Invoices: drafts, numbers, frozen copies and credit notes."""
