"""Giving money back without cancelling an invoice."""

from decimal import Decimal

from billing.invoices.correctable import correctable_lines
from billing.invoices.models import Invoice
from billing.lifecycle import crediting

REASON = "The heating failed"


def correct_invoice(life):
    bill = life.pick(b for b in life.books.standing() if b.kind in ("settlement", "one_off"))
    invoice = Invoice.objects.get(pk=bill.pk)
    line = life.pick(line for line in correctable_lines(invoice) if line.left)
    amount = life.dice.choice([line.left, round(line.left / 3, 2)])
    text, amounts = (
        f"credit {amount} of {bill.number}'s {line.row.kind}",
        {line.row.position: amount},
    )
    life.do(text, crediting.correct, invoice, amounts, reason=REASON, today=life.today)


def grant_goodwill(life):
    customer = life.customer(life.pick(life.model.tenancies).customer)
    amount = Decimal(life.dice.choice([50, 900]))
    options = {"reason": REASON, "supplied_on": life.past_day(), "today": life.today}
    text = f"grant {customer.name} {amount} as goodwill"
    life.do(text, crediting.grant_goodwill, customer, amount, **options)
