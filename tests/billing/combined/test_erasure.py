from datetime import date

import pytest

from billing.combined.choosing import is_combining
from billing.combined.models import CombiningChoice
from billing.delivery.sending import latest_print_files
from heatportal.erasure.erasing import complete_due_erasures, erase_customer
from tests import builders
from tests.billing.combined.stories import invoices_to, landlord, post_unsent
from tests.billing.payments.stories import pay
from tests.contracts.documents.pdfs import page_texts


@pytest.mark.usefixtures("blank_pdfs")
def test_the_pdf_goes_after_the_retention_time_and_a_neighbours_letter_stays_whole(utility):
    former, neighbour = builders.customer(utility), landlord(utility)
    CombiningChoice.objects.create(customer=former)
    for invoice in invoices_to(former, "1", "2"):
        pay(invoice)
    invoices_to(neighbour, "500", "300")
    post_unsent(utility)
    document = former.combined_invoices.get().document

    erase_customer(former, today=date(2024, 6, 1))
    assert not is_combining(former)
    assert former.combined_invoices.get().document == document

    assert complete_due_erasures(utility, date(2050, 1, 1)) == 1
    assert (former.combined_invoices.get().document, document.path.exists()) == (None, False)
    [(file, letters)] = latest_print_files(utility, 5)
    assert (letters, len(page_texts(file.read()))) == (1, 3)
