"""Uploaded pictures: checked, shrunk, and written anew so that nothing but pixels is kept."""

from io import BytesIO
from typing import Any
from uuid import uuid4

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from PIL import Image, ImageFile, ImageOps

MAX_MEGABYTES = 12
MAX_MEGAPIXELS = 50


def clean_image(upload: UploadedFile, *, longest_side: int) -> ContentFile:
    """A PNG for a PNG, else a JPEG, under a random name. Raises ValidationError."""
    if (upload.size or 0) > MAX_MEGABYTES * 10**6:
        raise ValidationError(
            _("The picture is larger than %(size)s MB.") % {"size": MAX_MEGABYTES}
        )
    too_many_pixels = ValidationError(
        _("The picture has more than %(size)s megapixels.") % {"size": MAX_MEGAPIXELS}
    )
    ImageFile.LOAD_TRUNCATED_IMAGES = False  # importing WeasyPrint switches it on
    try:
        with Image.open(upload, formats=["PNG", "JPEG", "WEBP"]) as original:
            if original.width * original.height > MAX_MEGAPIXELS * 10**6:
                raise too_many_pixels
            is_drawing = original.format == "PNG" or original.has_transparency_data
            picture = ImageOps.exif_transpose(original).convert("RGBA" if is_drawing else "RGB")
    except Image.DecompressionBombError as error:
        raise too_many_pixels from error
    except (OSError, SyntaxError, ValueError) as error:
        raise ValidationError(_("This is not a PNG, JPEG or WebP picture.")) from error
    picture.thumbnail((longest_side, longest_side))
    picture.info.clear()
    content, extension = BytesIO(), "png" if is_drawing else "jpeg"
    picture.save(content, extension, optimize=True)
    return ContentFile(content.getvalue(), name=f"{uuid4().hex}.{extension}")


class PictureField(forms.FileField):
    """A form field that gives the cleaned picture."""

    def __init__(self, *, longest_side: int = 1600, **options: Any) -> None:
        super().__init__(**options)
        self.longest_side = longest_side
        self.widget.attrs["accept"] = "image/png,image/jpeg,image/webp"

    def to_python(self, data: Any) -> Any:
        upload: Any = super().to_python(data)
        return upload and clean_image(upload, longest_side=self.longest_side)
