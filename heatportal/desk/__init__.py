"""The staff start page and admin site."""
