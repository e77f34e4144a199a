"""Reminders for overdue invoices, default interest, and requests for debts without an invoice.

The entry points are `proposing.propose_reminders`, `releasing.release` and
`requesting.request_payment`.
"""
