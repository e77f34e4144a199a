"""Keeping PDFs in the data folder, and handing them out.

A file is complete on disk before its row exists. Until the row is committed a marker names the
file, so that `remove_orphans` finds what a crash or a rollback left without searching the archive.
"""

import hashlib
import os
import re
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from uuid import uuid4

from django.conf import settings
from django.db import transaction
from django.http import HttpResponse
from django.utils.http import content_disposition_header

from contracts.documents.models import DamagedDocument, Document
from contracts.networks.models import Utility

LONGEST_TRANSACTION = timedelta(days=1)


def _location(utility: Utility, name: str) -> str:
    return f"documents/{utility.pk}/{name[:2]}/{name}.pdf"


def _markers(utility: Utility) -> Path:
    return Path(settings.MEDIA_ROOT, "uncommitted", str(utility.pk))


def _safe_filename(name: str) -> str:
    stem = re.sub(r"[^\w.-]+", "-", name.removesuffix(".pdf")).strip("-.")
    return f"{stem[:140] or 'document'}.pdf"


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def store_pdf(utility: Utility, content: bytes, *, filename: str) -> Document:
    """Keep the PDF for good. `filename` is what a download or an attachment is called."""
    name = uuid4().hex
    document = Document(
        utility=utility,
        filename=_safe_filename(filename),
        location=_location(utility, name),
        sha256=hashlib.sha256(content).hexdigest(),
        size=len(content),
    )
    marker = _markers(utility) / name
    marker.parent.mkdir(parents=True, exist_ok=True)
    marker.touch()
    try:
        _write(document.path, content)
        document.save()
    except Exception:
        document.path.unlink(missing_ok=True)
        marker.unlink()
        raise
    transaction.on_commit(partial(marker.unlink, missing_ok=True))
    return document


def remove_orphans(utility: Utility, now: datetime) -> int:
    """Delete files whose row was never committed, and return how many."""
    removed = 0
    for marker in _markers(utility).glob("*"):
        try:
            if marker.stat().st_mtime > (now - LONGEST_TRANSACTION).timestamp():
                continue
        except FileNotFoundError:  # committed just now
            continue
        location = _location(utility, marker.name)
        if not Document.objects.filter(location=location).exists():
            Path(settings.MEDIA_ROOT, location).unlink(missing_ok=True)
            removed += 1
        marker.unlink(missing_ok=True)
    return removed


def document_problems(utility: Utility) -> list[str]:
    """A message for each document whose file is missing or altered."""
    problems = []
    for document in utility.documents.order_by("pk").iterator():
        try:
            document.read()
        except DamagedDocument as damage:
            problems.append(str(damage))
    return problems


def pdf_response(content: bytes, filename: str, *, download: bool = False) -> HttpResponse:
    disposition = content_disposition_header(download, _safe_filename(filename))
    headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
    return HttpResponse(content, content_type="application/pdf", headers=headers)


def serve(document: Document, *, download: bool = False) -> HttpResponse:
    """The caller has checked that the user may see it. A damaged file is never handed out."""
    try:
        return pdf_response(document.read(), document.filename, download=download)
    except DamagedDocument as damage:
        return HttpResponse(str(damage), content_type="text/plain; charset=utf-8", status=410)
