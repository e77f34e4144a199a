"""The site: settings, URLs, the Celery app and the pages that span features."""

from heatportal.celery import app as celery_app

__all__ = ["celery_app"]
