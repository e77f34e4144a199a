"""What differs between installations: data folder, database, broker, mail and hosts."""

import os
import secrets
from pathlib import Path

import environ

env = environ.Env()

DATA_DIR = Path(env.str("HEATPORTAL_DATA_DIR", "data")).resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
MEDIA_ROOT = DATA_DIR / "files"


def _stored_secret(path: Path) -> str:
    if not path.exists():
        with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(secrets.token_urlsafe(50))
    return path.read_text()


SECRET_KEY = env.str("HEATPORTAL_SECRET_KEY", "") or _stored_secret(DATA_DIR / "secret-key")
DEBUG = env.bool("HEATPORTAL_DEBUG", False)
# The address that links in mail and on invoices point to.
SITE_URL = env.str("HEATPORTAL_URL", "http://127.0.0.1:8000").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost"]

DATABASES = {"default": env.db_url("DATABASE_URL", f"sqlite:///{DATA_DIR / 'heatportal.sqlite3'}")}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        # Writers queue at the start of a transaction, which stands in for row locks.
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON",
    }

CELERY_BROKER_URL = env.str("REDIS_URL", "")
CELERY_TASK_IGNORE_RESULT = True
JOB_RUNNER = "celery" if CELERY_BROKER_URL else "thread"

# Empty means that there is no mail server, and nothing is sent.
EMAIL_HOST = env.str("HEATPORTAL_SMTP_HOST", "")
