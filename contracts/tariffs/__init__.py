"""Tariffs, their dated prices, and tariff files."""
