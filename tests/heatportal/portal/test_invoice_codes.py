"""A code is in the letter that the customer gets, and in nothing that staff can look at."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client
from django.urls import reverse
from PIL import ImageChops

from billing.delivery import inserts, sending
from billing.delivery.codes import printable
from billing.delivery.pdfs import invoice_pdf
from contracts.documents import outbox
from contracts.documents.attachments import attachments_of
from heatportal.accounts import staff
from heatportal.portal.invitations import invitation_for, new_code
from heatportal.portal.models import Access, CustomerRequest, Invitation, PortalSettings
from tests import builders
from tests.billing.delivery.stories import one_off
from tests.contracts.documents.pdfs import page_picture, page_texts, pdf_text, qr_codes
from tests.heatportal.portal.stories import CODE, TODAY, session_of, url, user_of, words
from tests.heatportal.portal.test_invitations import ACCOUNT, enter

REPLACED = "You need a new code"


@pytest.fixture(autouse=True)
def _mail_server(settings):
    settings.EMAIL_HOST = "127.0.0.1"


def codes_in(pdf):
    return CODE.findall(pdf_text(pdf))


def print_file(utility):
    [file], _failures = sending.print_invoices(utility, utility.invoices.all())
    return file


def download(client, file):
    return client.post(reverse("admin:delivery_dispatch_print", args=[file.pk]))


def fee_invoices(utility, count, **fields):
    """Short invoices, each to a new customer who has a contract."""
    tariff = builders.tariff(utility, "belp" if utility.country == "CH" else "sulz")
    customers = [builders.customer(utility, **fields) for _customer in range(count)]
    contracts = [builders.contract(utility, customer=one, tariff=tariff) for one in customers]
    return [one_off(contract.customer) for contract in contracts]


def queued(utility):
    fee_invoices(utility, 1, email="own@example.org", delivery="email")
    sending.mail_invoices(utility, utility.invoices.all())
    return utility.mails.get()


def opens(code):
    invitation = invitation_for(code, on=TODAY)
    assert invitation.is_secret
    return invitation.customer


def test_only_the_customers_copies_hold_a_code(utility, desk, mailoutbox):
    mail = queued(utility)
    outbox.send_mails(utility.mails.all())
    [mailed] = codes_in(mailoutbox[0].attachments[0].content)
    file = print_file(utility)
    [printed] = codes_in(download(desk, file).content)
    invoice = utility.invoices.get()
    assert opens(mailed) == opens(printed) == invoice.customer

    auditor = session_of(builders.staff(utility, "auditor"))
    assert download(auditor, file).status_code == 403
    pdfs = [reverse("admin:delivery_dispatch_pdf", args=[invoice.pk])]
    pdfs += [reverse("admin:documents_document_pdf", args=[d.pk]) for d in utility.documents.all()]
    assert [codes_in(auditor.get(address).content) for address in pdfs] == [[], [], []]
    assert not CODE.search(
        words(auditor.get(reverse("admin:documents_mail_change", args=[mail.pk])))
    )
    rows = str([list(model.objects.values_list()) for model in (Invitation, type(mail))])
    assert not CODE.search(rows)


def test_opening_an_invoice_makes_no_code(utility, desk):
    [invoice] = fee_invoices(utility, 1)
    pdf = desk.get(reverse("admin:delivery_dispatch_pdf", args=[invoice.pk])).content
    assert "Ihr Verbrauch online" in pdf_text(pdf)
    assert not Invitation.objects.exists()


def test_a_customer_without_a_contract_is_not_invited_and_gets_one_page(utility):
    texts, note = ("Anfahrt", "Arbeit", "Material"), "Schaden an der Leitung.\nBesten Dank.\nGruss"
    [page] = page_texts(invoice_pdf(one_off(builders.customer(utility), texts, note=note)).read())
    assert "online" not in page


@pytest.mark.parametrize("country", ["CH", "AT"])
def test_the_code_fills_empty_room_and_changes_nothing_else(db, country):
    utility = builders.utility(country=country)
    builders.settlement(utility) if country == "CH" else fee_invoices(utility, 1)
    file = print_file(utility)
    stored, printed = file.read(), printable(file, by=builders.staff(utility))
    assert len(page_texts(printed)) == len(page_texts(stored)) == 1
    before, after = (page_picture(pdf, pixels_per_mm=4) for pdf in (stored, printed))
    changed = ImageChops.difference(before, after).getbbox()
    assert before.crop(changed).convert("L").getextrema() == (255, 255)
    assert qr_codes(printed)[0].text == qr_codes(stored)[0].text


def test_each_letter_of_a_print_file_has_its_own_customers_code(utility, desk):
    first, joined, last = fee_invoices(utility, 3)
    file = print_file(utility)
    user_of(joined.customer)
    pages = page_texts(download(desk, file).content)
    found = [[opens(code) for code in CODE.findall(page)] for page in pages]
    assert found == [[first.customer], [], [last.customer]]


def test_a_retried_mail_and_a_reprint_carry_the_same_code(utility, desk):
    mail = queued(utility)
    first, again = (codes_in(attachments_of(mail)[0][1]) for _attempt in range(2))
    file = print_file(utility)
    printed, reprinted = (codes_in(download(desk, file).content) for _attempt in range(2))
    assert first == again != printed == reprinted
    assert opens(first[0]) == opens(printed[0])


@pytest.mark.parametrize("cause", ["withdrawn", "nearly expired", "another secret key"])
def test_a_reprint_never_carries_a_code_that_is_of_no_use(utility, clerk, settings, cause):
    fee_invoices(utility, 1)
    file = print_file(utility)
    [old] = codes_in(printable(file, by=clerk))
    if cause == "withdrawn":
        Invitation.objects.withdraw()
    elif cause == "nearly expired":
        Invitation.objects.update(valid_through=TODAY + timedelta(13))
    else:
        settings.SECRET_KEY += "changed"
    [new] = codes_in(printable(file, by=clerk))
    assert new != old
    assert opens(new)


def test_no_code_is_added_once_they_are_switched_off(utility):
    mail = queued(utility)
    PortalSettings.objects.create(utility=utility, codes_on_invoices=False)
    assert attachments_of(mail)[0][1] == mail.documents.get().read()


def test_an_invoice_enclosed_in_another_mail_gets_no_code(utility):
    document = queued(utility).documents.get()
    content = {"key": "other", "to": "trustee@example.org", "subject": "Copy", "text": ""}
    other = outbox.queue_mail(utility, documents=[document], **content)
    assert attachments_of(other) == [(document.filename, document.read())]


def test_a_letter_of_invitation_is_not_stored(utility, desk):
    customer = builders.customer(utility)
    fields = {"customer": customer.pk, "letter": ""}
    [code] = codes_in(desk.post(reverse("admin:portal_invitation_add"), fields).content)
    assert opens(code) == customer
    assert not utility.documents.exists()


@pytest.mark.parametrize("role", ["auditor", None])
def test_who_leaves_the_office_cannot_use_the_codes_they_saw(utility, desk, clerk, client, role):
    [mailed] = codes_in(attachments_of(queued(utility))[0][1])
    [printed] = codes_in(download(desk, print_file(utility)).content)
    fields = {"customer": utility.customers.get().pk, "show": ""}
    shown = CODE.search(words(desk.post(reverse("admin:portal_invitation_add"), fields)))[0]
    membership = clerk.memberships.get()
    staff.change_role(membership, role) if role else staff.remove(membership)
    assert REPLACED in enter(client, printed)
    assert REPLACED in enter(client, shown)
    assert opens(mailed)


class TestCodesInPdfsOfEarlierReleases:
    @pytest.fixture
    def customer(self, utility):
        return builders.customer(utility, email="own@example.org")

    @pytest.fixture
    def old_code(self, customer, monkeypatch):
        code = new_code(customer, on=TODAY).text
        monkeypatch.setattr(inserts, "_providers", [lambda _: inserts.Insert("Portal", "", code)])
        invoice_pdf(one_off(customer))
        self.upgrade()
        return code

    def upgrade(self):
        Invitation.objects.update(is_secret=False)
        migration = import_module(
            "heatportal.portal.migrations.0003_codes_outside_pdfs_stay_secret"
        )
        migration.mark_secret_codes(apps, None)

    def test_an_auditor_who_reads_one_gets_nowhere(self, old_code, customer):
        auditor = session_of(builders.staff(customer.utility, "auditor"))
        address = reverse("admin:delivery_dispatch_pdf", args=[customer.invoices.get().pk])
        assert codes_in(auditor.get(address).content) == [old_code]
        for browser in (auditor, Client()):
            assert REPLACED in enter(browser, old_code)
            assert not CODE.search(words(browser.post(url("exchange"), {"by": "email"})))
            assert browser.post(url("accept"), ACCOUNT).url == url("redeem")
        assert not Access.objects.exists()

    def test_the_customer_gets_one_new_code_by_email(self, old_code, customer, client, mailoutbox):
        enter(client, old_code)
        for _click in range(2):
            assert "We have sent a link" in words(client.post(url("exchange"), {"by": "email"}))
        [mail] = mailoutbox
        assert mail.to == ["own@example.org"]
        assert opens(CODE.search(mail.body)[0]) == customer

    def test_without_email_staff_are_asked_to_post_one(self, old_code, client, desk, settings):
        settings.EMAIL_HOST = ""
        assert "by email" not in enter(client, old_code)
        for _click in range(2):
            assert "We will post" in words(client.post(url("exchange"), {"by": "post"}))
        task = CustomerRequest.objects.waiting().get()
        page = desk.get(reverse("admin:portal_customerrequest_change", args=[task.pk]))
        assert f"add/?customer={task.customer_id}" in page.text

    def test_codes_that_are_in_no_pdf_go_on_working(self, old_code, customer):
        other = builders.customer(customer.utility)
        mailed = new_code(customer, on=TODAY, email=customer.email)
        handed_over = new_code(other, on=TODAY)
        self.upgrade()
        assert [opens(mailed.text), opens(handed_over.text)] == [customer, other]
