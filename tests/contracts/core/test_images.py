from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from contracts.core.images import clean_image


def upload(picture, kind, **options):
    content = BytesIO()
    picture.save(content, kind, **options)
    return SimpleUploadedFile("picture", content.getvalue())


def test_a_photo_is_turned_upright_shrunk_and_stripped():
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "A camera"

    cleaned = clean_image(upload(Image.new("RGB", (400, 200)), "jpeg", exif=exif), longest_side=100)

    with Image.open(cleaned) as picture:
        assert (picture.format, picture.size, dict(picture.getexif())) == ("JPEG", (50, 100), {})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a PNG"),
        (upload(Image.effect_noise((99, 99), 50), "png").read()[:900], "not a PNG"),
        (upload(Image.new("1", (8000, 8000)), "png").read(), "50 megapixels"),
        (bytes(12_000_001), "12 MB"),
    ],
    ids=["svg", "cut off", "too many pixels", "too large"],
)
def test_what_is_no_usable_picture_is_refused(content, message):
    with pytest.raises(ValidationError, match=message):
        clean_image(SimpleUploadedFile("logo.png", content), longest_side=100)
