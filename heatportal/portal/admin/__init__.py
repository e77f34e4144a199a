"""The portal as staff see it."""

from heatportal.portal.admin import invitations, requests, settings

__all__ = ["invitations", "requests", "settings"]
