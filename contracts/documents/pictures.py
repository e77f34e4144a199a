"""Pictures as data URIs, the only kind that a document may load."""

import logging
from base64 import b64encode
from functools import lru_cache
from io import BytesIO

from django.core.files.storage import default_storage
from PIL import Image, ImageOps

logger = logging.getLogger(__name__)

# The letterhead's 60 × 18 mm at 250 dpi.
LOGO_PIXELS = (590, 177)
LOGO_BYTES = 25_000


def data_uri(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"


@lru_cache(maxsize=32)
def _small_logo(path: str) -> str:
    """On white, in the best quality that does not swell every PDF."""
    with Image.open(path) as original:
        logo = ImageOps.exif_transpose(original).convert("RGBA")
    logo.thumbnail(LOGO_PIXELS)
    flat = Image.alpha_composite(Image.new("RGBA", logo.size, "white"), logo).convert("RGB")
    for kind, quality in [("png", 100), *(("jpeg", quality) for quality in range(90, 0, -10))]:
        content = BytesIO()
        flat.save(content, kind, quality=quality, optimize=True)
        if content.tell() <= LOGO_BYTES:
            break
    return data_uri(content.getvalue(), f"image/{kind}")


def logo_uri(name: str) -> str:
    """Empty without a readable logo: a lost picture must not hold up an invoice."""
    if not name:
        return ""
    try:
        return _small_logo(default_storage.path(name))
    except (OSError, Image.DecompressionBombError):
        logger.warning("The logo %s cannot be read", name)
        return ""
