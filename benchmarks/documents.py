"""The invoices that the PDF measurements work on."""

import time

from benchmarks import data, pdfs
from benchmarks.settlements import dates_of_year
from billing.delivery.pdfs import start_pdf_jobs, without_pdf
from billing.invoices.models import Invoice
from billing.runs.settling import run_billing
from contracts.networks.models import Utility
from contracts.tariffs.models import Tariff

PER_TARIFF = 10
PATIENCE_SECONDS = 900


def in_one_process() -> dict[str, float]:
    issued = Invoice.objects.issued().order_by("pk")
    return pdfs.measure(
        invoice
        for tariff in Tariff.objects.all()
        for invoice in issued.filter(contract__tariff=tariff)[:PER_TARIFF]
    )


def on_workers(contracts: int) -> float:
    """PDFs a second for a new Swiss utility, from starting the jobs to the last one stored."""
    utility = Utility.objects.get(pk=data.build(contracts)[0])
    through, on = dates_of_year(1)
    issued = run_billing(utility, through=through, issue_on=on).issued
    started = time.perf_counter()
    start_pdf_jobs(utility)
    while without_pdf(utility).exists():
        if time.perf_counter() - started > PATIENCE_SECONDS:
            raise TimeoutError("The workers did not make the PDFs.")
        time.sleep(0.2)
    return issued / (time.perf_counter() - started)
