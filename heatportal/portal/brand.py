"""A utility's name, logo and colour, the colour made readable whatever was chosen."""

from dataclasses import dataclass
from zlib import crc32

from django.urls import reverse

from contracts.networks.models import Utility

Rgb = tuple[int, ...]

WHITE = (255, 255, 255)
# WCAG's least contrast for text, and a grey that is darker than every background of the portal.
_LEAST_CONTRAST = 4.5
_DARKEST_BACKGROUND = (232, 232, 232)


def to_rgb(colour: str) -> Rgb:
    return tuple(bytes.fromhex(colour.removeprefix("#")))


def _to_hex(rgb: Rgb) -> str:
    return f"#{bytes(rgb).hex()}"


def _mix(rgb: Rgb, other: Rgb, percent: int) -> Rgb:
    return tuple(
        (a * (100 - percent) + b * percent) // 100 for a, b in zip(rgb, other, strict=True)
    )


def _luminance(rgb: Rgb) -> float:
    shares = (channel / 255 for channel in rgb)
    red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def contrast(one: Rgb, other: Rgb) -> float:
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def readable(colour: str) -> str:
    """The colour, darkened until it serves as text on our backgrounds, and behind white text."""
    shades = (_mix(to_rgb(colour), (0, 0, 0), percent) for percent in range(101))
    return _to_hex(next(s for s in shades if contrast(s, _DARKEST_BACKGROUND) >= _LEAST_CONTRAST))


def palette(colour: str) -> dict[str, str]:
    """The stylesheet's variables. `accent` is the colour as chosen, and only ever decorates."""
    return {
        "brand": readable(colour),
        "on-brand": _to_hex(WHITE),
        "tint": _to_hex(_mix(WHITE, to_rgb(colour), 8)),
        "accent": _to_hex(to_rgb(colour)),
    }


@dataclass(frozen=True)
class Brand:
    """The addresses change with the colour and the logo, so browsers may keep both."""

    utility: Utility

    @property
    def name(self) -> str:
        return self.utility.name

    @property
    def css_url(self) -> str:
        return self._url("portal:theme", self.utility.colour)

    @property
    def logo_url(self) -> str:
        logo = self.utility.logo.name
        return self._url("portal:logo", logo) if logo else ""

    def _url(self, name: str, content: str) -> str:
        return f"{reverse(name, args=[self.utility.key])}?v={crc32(content.encode()):x}"
