"""Serving, health, backup and restore."""
