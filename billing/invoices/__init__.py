"""Invoices: drafts, numbers, frozen copies, credit notes and corrections."""
