"""What is the same in every installation."""

from pathlib import Path

import django_stubs_ext

django_stubs_ext.monkeypatch()

PACKAGE_DIR = Path(__file__).resolve().parent.parent
# A wheel carries templates/ and static/ inside the package, a checkout beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent

INSTALLED_APPS = [
    "heatportal.accounts",
    "heatportal.demo",
    "heatportal.desk",
    "heatportal.erasure",
    "heatportal.onboarding",
    "heatportal.portal",
    "billing.accounting",
    "billing.combined",
    "billing.delivery",
    "billing.debits",
    "billing.invoices",
    "billing.laws",
    "billing.lifecycle",
    "billing.payments",
    "billing.refunds",
    "billing.reminders",
    "billing.runs",
    "contracts.core",
    "contracts.documents",
    "contracts.indexation",
    "contracts.jobs",
    "contracts.metering",
    "contracts.networks",
    "contracts.pricesheets",
    "contracts.supply",
    "contracts.surcharges",
    "contracts.tables",
    "contracts.tariffs",
    "unfold.apps.BasicAppConfig",
    "unfold.contrib.filters",
    "unfold.contrib.forms",
    "unfold.contrib.import_export",
    "heatportal.desk.config.DeskAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "djmoney",
    "import_export",
    "simple_history",
    "heatportal.operations",  # last, so that it is ready when all else is loaded
]

ROOT_URLCONF = "heatportal.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
# Served from where they lie, so an installation needs no collectstatic step.
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "de-ch"
LANGUAGES = [("de-ch", "Deutsch (Schweiz)"), ("de-at", "Deutsch (Österreich)"), ("en", "English")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
FORMAT_MODULE_PATH = "heatportal.formats"
TIME_ZONE = "Europe/Zurich"

CURRENCIES = ("CHF", "EUR")
CURRENCY_CHOICES = [(code, code) for code in CURRENCIES]

FORMS_URLFIELD_ASSUME_HTTPS = True
# A connection fee table or a reading round is one form with many rows.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
