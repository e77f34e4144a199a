from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from billing.combined import content
from billing.combined.content import cover_html
from billing.combined.dues import still_open
from billing.combined.models import CombinedInvoice
from billing.debits.readiness import ready_items
from billing.delivery import sending
from billing.delivery.codes import printable
from billing.delivery.unsent import sent_on, unsent_invoices
from billing.payments.adjusting import book_opening_balance
from billing.payments.balances import balance
from billing.reminders.deadlines import payment_deadlines
from billing.reminders.proposing import propose_reminders
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from contracts.documents.attachments import attachments_of
from tests import builders
from tests.billing.combined.stories import combined_for, invoices_to, landlord, post_unsent, shares
from tests.billing.debits.stories import noon
from tests.billing.payments.stories import DUE, ISSUED, PAID, mandate_for, pay
from tests.billing.payments.test_carrying import words
from tests.contracts.documents.pdfs import page_texts, qr_codes
from tests.heatportal.portal.stories import CODE


def test_the_letter_has_one_payment_part_one_code_and_the_invoices_behind_it(utility, clerk):
    first, second = invoices_to(landlord(utility), "500", "300")
    file = post_unsent(utility)
    combined, printed = CombinedInvoice.objects.get(), printable(file, by=clerk)

    pages = [" ".join(text.split()) for text in page_texts(printed)]
    assert "Combined invoice S2024-00001" in pages[0]
    assert "Please pay CHF 800.00 by" in pages[0]
    for page, invoice in zip(pages[1:], (first, second), strict=True):
        assert f"Invoice {invoice.number}" in page
        assert "Please do not pay this invoice separately." in page
        assert "Payment part" not in page
    assert [len(CODE.findall(page)) for page in pages] == [1, 0, 0]
    code = qr_codes(printed, 0)[0].text.split("\r\n")
    assert (code[18], code[28]) == ("800.00", combined.reference)
    assert combined.reference not in (first.reference, second.reference)


@pytest.mark.usefixtures("blank_pdfs")
class TestSending:
    def test_only_several_invoices_of_one_who_has_chosen_it_are_combined(self, utility):
        chosen = landlord(utility)
        invoices_to(chosen, "1", "2", "3")
        invoices_to(landlord(utility, combining=False), "1", "2")
        invoices_to(landlord(utility), "1")
        file = post_unsent(utility)
        assert [combined.customer for combined in CombinedInvoice.objects.all()] == [chosen]
        assert sending.latest_print_files(utility, 1) == [(file, 4)]
        assert len(page_texts(file.read())) == 7
        assert not unsent_invoices(utility).exists()

    def test_credit_counts_once_whether_it_came_before_or_after(self, utility, time_machine):
        time_machine.move_to(noon(ISSUED))
        customer = landlord(utility)
        invoices_to(customer, "-100", "500", "300", "-200")
        combined = combined_for(customer)
        assert shares(combined) == ["0.00", "200.00", "300.00", "0.00"]
        assert (combined.total.amount, combined.due_on) == (500, DUE)

    def test_the_term_of_a_late_cover_runs_from_its_sending(self, utility, time_machine):
        time_machine.move_to(noon(date(2024, 3, 1)))
        customer = landlord(utility)
        first, _second = invoices_to(customer, "500", "300")
        combined = combined_for(customer)
        first.dispatches.update(created_at=noon(date(2024, 3, 1)))
        assert combined.due_on == payment_deadlines([first.pk])[first.pk].day == date(2024, 3, 31)

    def test_a_debt_brought_forward_is_asked_for_once(self, utility):
        customer = landlord(utility)
        book_opening_balance(customer, Decimal(40), on=ISSUED)
        [cancelled] = invoices_to(customer, "100")
        cancel(cancelled, on=ISSUED)
        invoices_to(customer, "500", "300")
        combined = combined_for(customer)
        assert shares(combined) == ["540.00", "300.00"]
        assert combined.total == still_open(combined) == balance(customer)

    def test_the_cover_names_both_credit_and_what_is_brought_forward(self, utility):
        customer = landlord(utility)
        book_opening_balance(customer, Decimal("250.35"), on=ISSUED)
        first, _second = invoices_to(customer, "500", "300")
        pay(first, "316.20")
        combined = combined_for(customer)
        cover = words(cover_html(combined, list(combined.items.all())))
        assert "CHF 316.20 are settled already" in cover
        assert "CHF 250.35 are brought forward" in cover

    def test_what_was_paid_or_cancelled_before_sending_is_not_asked_for(self, utility):
        customer = landlord(utility)
        paid, cancelled, _open = invoices_to(customer, "500", "70", "300")
        pay(paid, "450")
        cancel(cancelled, on=PAID)
        assert shares(combined_for(customer)) == ["50.00", "300.00"]

    def test_with_more_credit_than_debt_nothing_is_asked_for(self, utility):
        customer = landlord(utility)
        invoices_to(customer, "100", "-300")
        combined = combined_for(customer)
        assert (combined.total.amount, combined.reference, combined.due_on) == (0, "", None)

    def test_a_payment_during_the_rendering_stops_the_letter(self, utility, monkeypatch):
        first, _second = invoices_to(landlord(utility), "500", "300")
        render = content.render_combined

        def render_and_pay(*arguments):
            pay(first)
            return render(*arguments)

        monkeypatch.setattr(content, "render_combined", render_and_pay)
        with pytest.raises(Refusal, match="paid or cancelled in the meantime"):
            post_unsent(utility)
        assert (CombinedInvoice.objects.count(), unsent_invoices(utility).count()) == (0, 2)

    def test_one_email_sends_all_and_a_repeat_sends_the_same(self, utility, settings):
        settings.EMAIL_HOST = "127.0.0.1"
        customer = landlord(utility, email="a@example.org", delivery="email")
        first, second = invoices_to(customer, "500", "300")
        assert sending.mail_invoices(utility, unsent_invoices(utility)) == []
        mail, combined = utility.mails.get(), CombinedInvoice.objects.get()
        assert mail.subject == f"Combined invoice S{first.number} – {utility.name}"
        assert f"Invoice {second.number}: CHF\xa0300.00" in mail.text
        assert [content for _name, content in attachments_of(mail)] == [combined.document.read()]
        days = utility.invoices.values_list(sent_on("pk"), flat=True)
        assert list(days.all()) == [None, None]

        sending.mail_invoices(utility, utility.invoices.filter(pk=second.pk))
        again, withdrawn = utility.mails.all()
        assert (again.documents.get(), withdrawn.status) == (combined.document, "withdrawn")
        utility.mails.filter(pk=again.pk).update(status="sent", sent_at=noon(PAID))
        assert list(days.all()) == [PAID, PAID]

    def test_handing_one_over_stands_for_its_whole_letter(self, utility, settings):
        settings.EMAIL_HOST = "127.0.0.1"
        first, _second = invoices_to(landlord(utility, email="a@example.org"), "500", "300")
        sending.mail_invoices(utility, unsent_invoices(utility))
        assert sending.mark_as_delivered(utility, utility.invoices.filter(pk=first.pk)) == 2

    def test_what_stays_open_is_reminded(self, utility):
        customer = landlord(utility)
        first, second = invoices_to(customer, "500", "300")
        combined_for(customer)
        utility.dispatches.update(created_at=noon(ISSUED))
        pay(first)
        propose_reminders(utility, date(2024, 4, 1))
        assert [reminder.invoice for reminder in utility.reminders.all()] == [second]

    def test_a_direct_debit_is_announced_and_left_out_of_the_total(self, austrian_utility):
        customer = landlord(austrian_utility)
        invoices_to(customer, "500")
        mandate_for(customer)
        [debited] = invoices_to(customer, "300")
        combined = combined_for(customer)
        assert (shares(combined), combined.reference[:2]) == (["500.00", "0.00"], "RF")
        assert "by direct debit on" in content.cover_html(combined, list(combined.items.all()))
        assert "by SEPA direct debit" in content.enclosure_html(combined, debited)
        austrian_utility.dispatches.update(created_at=noon(ISSUED))
        assert [item.invoice for item in ready_items(austrian_utility, DUE)] == [debited]

    def test_the_database_keeps_it_as_it_was_sent(self, utility):
        customer = landlord(utility)
        invoices_to(customer, "500", "300")
        combined = combined_for(customer)
        [strangers] = invoices_to(builders.customer(utility), "1")
        for change in (
            lambda: CombinedInvoice.objects.update(total=1),
            lambda: CombinedInvoice.objects.update(document=None),
            lambda: combined.items.update(amount=1),
            lambda: combined.items.all().delete(),
            lambda: combined.items.create(invoice=strangers, position=2, amount=strangers.total),
        ):
            with pytest.raises(IntegrityError, match="A combined invoice"), transaction.atomic():
                change()
