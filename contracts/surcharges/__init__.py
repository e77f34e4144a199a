"""Surcharges for operating hours and return temperature, found from the year before."""
