"""Customers' pages and the public calculator."""
