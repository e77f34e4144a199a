"""Handing out stored pictures. The caller has checked who may see them."""

from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404


def stored_image(image: FieldFile) -> FileResponse:
    if not image.name or not image.storage.exists(image.name):
        raise Http404
    return FileResponse(image.open("rb"))
