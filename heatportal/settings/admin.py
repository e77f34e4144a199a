"""The look and behaviour of the staff admin."""

from django.templatetags.static import static

_SHADES = (50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 950)
_STONE = "#faf8f5 #f4f0eb #e8e2da #d6cec4 #a69d92 #756c62 #574f47 #443e38 #2b2724 #1e1b18 #12100e"
_BRICK = "#fdf5f1 #fbe7dd #f6cdb9 #efaa8a #e58257 #d9683a #b4441f #963719 #792e18 #622818 #35120a"

UNFOLD = {
    "SITE_TITLE": "Heatportal",
    "SITE_HEADER": "Heatportal",
    "SITE_SYMBOL": "local_fire_department",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "href": lambda request: static("accounts/icon.svg")}],
    "SHOW_VIEW_ON_SITE": False,
    "COLORS": {
        "base": dict(zip(_SHADES, _STONE.split(), strict=True)),
        "primary": dict(zip(_SHADES, _BRICK.split(), strict=True)),
    },
    "STYLES": [lambda request: static("core/staff.css"), lambda request: static("desk/desk.css")],
    "SCRIPTS": [lambda request: static("desk/desk.js")],
}

# Reverting would get round the rules on what has been billed.
SIMPLE_HISTORY_REVERT_DISABLED = True
SIMPLE_HISTORY_FILEFIELD_TO_CHARFIELD = True

# Without these, import-export lets any staff member import and export.
IMPORT_EXPORT_IMPORT_PERMISSION_CODE = "add"
IMPORT_EXPORT_EXPORT_PERMISSION_CODE = "view"
