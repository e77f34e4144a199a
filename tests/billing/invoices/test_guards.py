"""An issued invoice is frozen by the database, whichever way one comes at it."""

import pytest
from django.db import IntegrityError, connection, transaction

from billing.invoices.models import Invoice, InvoiceLine
from contracts.supply.models import BilledPeriod
from tests import builders


def sql(statement):
    def execute(invoice):
        with connection.cursor() as cursor:
            cursor.execute(statement, [invoice.pk])

    return execute


def add_line(invoice):
    line = invoice.lines.first()
    line.pk = None
    InvoiceLine.objects.bulk_create([line])


CHANGES = {
    "save": lambda invoice: invoice.save(),
    "delete": lambda invoice: invoice.delete(),
    "update": lambda invoice: Invoice.objects.update(note="changed"),
    "bulk update": lambda invoice: Invoice.objects.bulk_update([invoice], ["note"]),
    "update lines": lambda invoice: invoice.lines.update(text="changed"),
    "delete lines": lambda invoice: invoice.lines.all().delete(),
    "add a line": add_line,
    "SQL update": sql("UPDATE invoices_invoice SET total = 1 WHERE id = %s"),
    "SQL back to draft": sql(
        "UPDATE invoices_invoice SET status = 'draft', number = '', sequence = NULL WHERE id = %s"
    ),
    "SQL update lines": sql("UPDATE invoices_invoiceline SET amount = 1 WHERE invoice_id = %s"),
    "SQL delete lines": sql("DELETE FROM invoices_invoiceline WHERE invoice_id = %s"),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_draft_can_change_and_an_issued_invoice_cannot(utility, change):
    change(builders.settlement(utility, issue_on=None))
    invoice = builders.settlement(utility)
    before = invoice.as_bill()

    with pytest.raises(IntegrityError), transaction.atomic():
        change(invoice)

    assert utility.invoices.issued().get().as_bill() == before


def test_sql_cannot_delete_an_issued_invoice(utility):
    with pytest.raises(IntegrityError, match="cannot be changed or deleted"):
        sql("DELETE FROM invoices_invoice WHERE id = %s")(builders.settlement(utility))


def test_a_line_cannot_move_onto_an_issued_invoice(utility):
    draft, invoice = builders.settlement(utility, issue_on=None), builders.settlement(utility)

    with pytest.raises(IntegrityError, match="cannot be changed"):
        draft.lines.update(invoice=invoice)


def test_only_a_credit_note_frees_billed_days(utility):
    builders.settlement(utility)

    with pytest.raises(IntegrityError, match="Only a credit note"):
        BilledPeriod.objects.all().delete()


def test_a_day_is_billed_once(utility):
    invoice = builders.settlement(utility)

    with pytest.raises(IntegrityError, match=r"billed.once"):
        invoice.contract.billed_periods.create(
            first_day=invoice.period_end, last_day=invoice.period_end
        )


def test_a_number_is_given_once(utility):
    draft, invoice = builders.settlement(utility, issue_on=None), builders.settlement(utility)
    same = {name: getattr(invoice, name) for name in ("status", "sequence", "number", "issued_on")}

    with pytest.raises(IntegrityError, match="number"):
        Invoice.objects.filter(pk=draft.pk).update(**same)
