"""Law 5: customers are told before a price changes, and before they are reminded."""

from contracts.indexation.models import Notice


def prices_have_a_letter(life):
    """Whoever is billed a price that changed during their contract has or is owed a letter."""
    for bill in (bill for bill in life.books.new_bills if bill.kind == "settlement"):
        tenancy = life.model.tenancy_of(bill.contract)
        for change in life.model.price_changes:
            is_billed = bill.first <= change.valid_from <= bill.last
            is_news = change.tariff == tenancy.sheet.key and tenancy.first < change.valid_from
            is_news = is_news and bill.contract <= change.last_contract
            if is_billed and is_news and not _has_letter(life, bill.customer, change):
                yield f"{bill} has the prices from {change.valid_from}, without a letter."


def _has_letter(life, customer, change):
    return Notice.objects.filter(
        customer=customer,
        is_superseded=False,
        adjustment__tariff=life.world.tariffs[change.tariff],
        adjustment__reference_date=change.reference_date,
    ).exists()


def indexed_prices_follow(life):
    """The indices only rise, so after an adjustment an indexed price is above the agreed one."""
    for bill in (bill for bill in life.books.new_bills if bill.kind == "settlement"):
        tenancy = life.model.tenancy_of(bill.contract)
        changes = [c for c in life.model.price_changes if c.tariff == tenancy.sheet.key]
        changes = [change for change in changes if not change.is_by_hand]
        for line in bill.lines_of("energy"):
            since = max((day for day in tenancy.own_prices if day <= line.first), default=None)
            if since and line.price is not None and line.amount > 0:
                has_risen = any(
                    since < c.reference_date <= c.valid_from <= line.first for c in changes
                )
                if has_risen != (line.price > tenancy.own_prices[since]):
                    yield f"{bill} has {line.price} from {line.first}, agreed on {since}."


def reminders_follow_sending(life):
    for pk in life.model.reminded_invoices - life.model.sent_invoices:
        yield f"{life.books.bills[pk]} is reminded, and was never sent."
