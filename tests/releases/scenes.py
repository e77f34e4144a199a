"""The checks that run inside an installation that a release made, once it is upgraded."""

import hashlib
from datetime import date

from django.apps import apps
from django.contrib import admin
from django.test import Client
from django.urls import reverse

from billing.accounting.verifying import book_problems, guard_problems
from billing.delivery.pdfs import invoice_pdf
from billing.invoices.models import Invoice
from billing.laws.checking import find_all
from billing.payments.models import BankFile
from billing.runs.settling import run_billing
from contracts.documents.models import Document
from contracts.networks.models import Utility
from heatportal.accounts.models import User
from tests.contracts.documents.pdfs import pdf_text
from tests.releases.probes import bill_the_waiting_year


def _problems():
    return [*guard_problems(), *(p for u in Utility.objects.all() for p in book_problems(u))]


def _lists_that_fail():
    client = Client(headers={"host": "localhost"}, raise_request_exception=False)
    client.force_login(User.objects.get(email="admin@demo.example"))
    names = [
        f"admin:{m._meta.label_lower.replace('.', '_')}_changelist" for m in admin.site._registry
    ]
    failed = []
    for utility in Utility.objects.all():
        client.post(reverse("admin:switch_utility"), {"utility": utility.pk})
        for url in map(reverse, ["admin:index", *names]):
            response = client.get(url, follow=True)
            if response.status_code != 200 or "login" in response.request["PATH_INFO"]:
                failed.append(f"{utility.key} {url}")
    return failed


def _digest(content):
    return hashlib.sha256(content).hexdigest()


def findings_before_and_after_a_run():
    """For the faults that the release stored. Its Wittenbach tariff needs the manual's change."""
    utility = Utility.objects.get()
    utility.tariffs.filter(key__startswith="wittenbach").update(capacity_changes="at_once")

    def findings():
        return sorted([f.contract.number, f.law] for f in find_all(utility, date(2025, 1, 20)))

    before, credit_notes = findings(), utility.invoices.exclude(cancels=None)
    known = credit_notes.count()
    run_billing(utility, through=date(2023, 12, 31), issue_on=date(2025, 1, 20))
    return {"before": before, "after": findings(), "cancelled": credit_notes.count() - known}


def use_after_upgrade():
    found = {
        "problems": _problems(),
        "findings": [f.key for u in Utility.objects.all() for f in find_all(u, date(2026, 1, 20))],
        "pdfs": {f"files/{d.location}": _digest(d.read()) for d in Document.objects.all()},
        "bank files": {file.name: _digest(file.content) for file in BankFile.objects.all()},
        "stored keys": [
            *apps.get_model("jobs.Job").objects.order_by("pk").values_list("function", flat=True),
            *apps.get_model("tables.Upload").objects.values_list("importer", flat=True),
        ],
        "lists that fail": _lists_that_fail(),
        "waiting year": bill_the_waiting_year(),
    }
    flex = Invoice.objects.settlements().get(contract__number="3005", period_end=date(2025, 12, 31))
    found |= {"new pdf": pdf_text(invoice_pdf(flex).read()), "problems afterwards": _problems()}
    return found
