"""Invoices as PDFs with a payment part, sent by mail or printed."""
