"""Utilities, their networks, VAT rates and fuel mix."""
