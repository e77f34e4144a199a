"""A utility with a row of every kind, people of every kind, and strangers."""

from datetime import date
from decimal import Decimal
from io import BytesIO
from itertools import count

from django.apps import apps
from django.contrib import admin
from django.core.files.base import ContentFile
from django.test import Client
from django.utils import timezone, translation
from djmoney.money import Money
from pypdf import PdfWriter

from billing.accounting.accounts import chart_of
from billing.combined.models import CombiningChoice
from billing.delivery.models import InvoicePdf
from billing.delivery.sending import mark_as_delivered
from billing.lifecycle.admin.steps import STEPS
from billing.payments.assigning import record_payment, refund
from billing.payments.models import Creditor
from billing.reminders.proposing import propose_reminders
from billing.reminders.releasing import release
from billing.runs.models import AdvancePlan, Hold
from contracts.core.models import owned_by
from contracts.documents.outbox import queue_mail
from contracts.documents.storage import store_pdf
from contracts.indexation.decisions import approve
from contracts.indexation.proposals import propose
from contracts.tables.uploads import prepare_preview
from contracts.tariffs.files import import_tariff
from heatportal.accounts import staff
from heatportal.accounts.models import User
from heatportal.accounts.roles import Role
from heatportal.portal.invitations import new_code
from tests import builders
from tests.billing.debits.stories import noon
from tests.contracts.indexation.builders import set_values
from tests.heatportal.portal.stories import publish, session_of

# Part of every name that is not public, so that a leak shows in whatever carries it.
SECRET = "Geheim"
DAY = date(2024, 3, 1)
ACCOUNT = {"language": "de", "password": "nur zum Testen"}
_serial = count(1)


class Unrendered:
    """A blank PDF with the HTML attached, which is quick, and in which a leak can be seen."""

    def __init__(self, string, **options):
        self.html = string

    def write_pdf(self, **options):
        writer, content = PdfWriter(), BytesIO()
        writer.add_blank_page(100, 100)
        writer.add_attachment("page.html", self.html.encode())
        writer.write(content)
        return content.getvalue()


PDF = Unrendered(SECRET).write_pdf()


def _name():
    return f"{SECRET}{next(_serial)}"


class World:
    def __init__(self, country):
        self.utility = builders.utility(country)
        self.utility.logo.save("logo.png", ContentFile(b"picture"))
        self.people = {role.value: self._employee(role) for role in Role}
        self.by = self.people["administrator"]
        Creditor.objects.create(utility=self.utility, identifier="AT61ZZZ01234567890")
        chart_of(self.utility).save()
        self.utility.closings.create(last_day=date(1999, 12, 31), closed_by=self.by)
        self.tariff = self._tariff(_name())
        self.invoice, self.draft = self.furnish()
        self.contract, self.customer = self.invoice.contract, self.invoice.customer
        self.reminder = self._released_reminder()
        self.public_tariff = publish(self._tariff("Nachbartarif"))
        home = builders.connection(self.utility, network=builders.network(self.utility))
        neighbour = builders.settlement(self.utility, tariff=self.public_tariff, connection=home)
        self.people |= {
            "anonymous": None,
            "customer": self._portal_user(self.customer, _name()),
            "another customer": self._portal_user(neighbour.customer, "nachbar"),
            "another utility's staff": builders.staff(
                builders.utility(country), "administrator", **ACCOUNT
            ),
        }
        self._handler = Client().handler  # shared, so that the middleware is loaded once
        self._cookies = {
            who: session_of(user).cookies if user else {} for who, user in self.people.items()
        }

    def _employee(self, role):
        email = f"{_name()}@example.org"
        return builders.staff(self.utility, role, email=email, name=_name(), **ACCOUNT)

    def _released_reminder(self):
        reminder = self.invoice.reminders.get()
        release(reminder, on=self.utility.today(), by=self.by)
        return reminder

    def _portal_user(self, customer, name):
        user = User.objects.create_user(f"{name}@example.org", **ACCOUNT)
        customer.portal_accesses.create(user=user)
        return user

    def _heading(self, name):
        return {"country": self.utility.country, "name": name, "key": name.lower()}

    def _tariff(self, name):
        return builders.tariff(self.utility, **self._heading(name))

    def furnish(self, customer=None):
        """Add a row to every list. Returns an issued invoice and a draft of the same customer."""
        utility = self.utility
        network = builders.network(utility, name=_name())
        network.fuel_mixes.create(year=2023).shares.create(fuel="Holz", percent=100)
        utility.vat_rates.create(valid_from=date(2100 + next(_serial) % 7000, 1, 1), percent=9)
        utility.vat_methods.create(valid_from=date(2100 + next(_serial) % 7000, 1, 1))
        self._employee(Role.CLERK)
        staff.invite(utility, f"{_name()}@example.org", Role.CLERK, by=self.by)
        utility.jobs.create(title=_name(), started_by=self.by, status="done")
        utility.daily_runs.create(day=date(2000 + next(_serial), 1, 1), finished_at=timezone.now())

        email = f"{_name()}@example.org"
        customer = customer or builders.customer(utility, name=_name(), email=email)
        issued, draft = (self._settlement(customer, network, on) for on in (DAY, None))
        Hold.objects.create(contract=draft.contract, cause="other", reason=_name())
        AdvancePlan.objects.create(contract=issued.contract, months=3, starts_on=DAY)
        issued.contract.connection.temperature_years.create(year=2023, celsius={"2023-01-01": "61"})
        words = {"key": _name(), "text": _name(), "reason": _name()}
        utility.acceptances.create(contract=issued.contract, law=1, accepted_on=DAY, **words)
        self._add_prices(customer)
        self._add_papers(issued)
        self._add_money(issued)
        self._add_combined_and_refund(issued)
        self._add_portal_rows(issued.contract)
        return issued, draft

    def _settlement(self, customer, network, issue_on):
        connection = builders.connection(self.utility, network=network, street=_name())
        terms = {"customer": customer, "connection": connection, "tariff": self.tariff}
        invoice = builders.settlement(self.utility, issue_on=issue_on, number=_name(), **terms)
        connection.meters.update(number=_name())
        return invoice

    def _add_prices(self, customer):
        series = _name().lower()
        clause = {
            "base_date": "2020-01-01",
            "first_date": "2021-01-01",
            "formulas": {"capacity": "P0 * L / L0", "energy": "P0 * L / L0"},
            "indices": {
                "L": {"series": series, "base_value": "100", "window": "months", "last_month": "12"}
            },
            "series": {series: {"name": _name()}},
        }
        prices = [{"valid_from": "2020-01-01", "capacity": "100", "energy": "10"}]
        tariff = import_tariff(
            self._heading(_name())
            | {"connection_method": "per_kw", "prices": prices, "indexation": clause},
            self.utility,
        )
        self.utility.advance_rules.create(tariff=tariff, starts_on=DAY)
        set_values(self.utility, series, {"2020-12": 110, "2021-12": 121})
        decided = approve(propose(tariff, date(2021, 1, 1)), on=date(2021, 1, 1), by=self.by)
        propose(tariff, date(2022, 1, 1))
        document = store_pdf(self.utility, PDF, filename=_name())
        decided.notices.create(
            customer=customer, document=document, channel="post", handed_over_on=DAY
        )

    def _add_papers(self, invoice):
        document = store_pdf(self.utility, PDF, filename=_name())
        InvoicePdf.objects.create(invoice=invoice, document=document)
        mark_as_delivered(self.utility, self.utility.invoices.filter(pk=invoice.pk), by=self.by)
        invoice.dispatches.update(created_at=noon(invoice.issued_on))
        words = {"key": _name(), "subject": _name(), "text": _name()}
        queue_mail(self.utility, to=invoice.customer.email, documents=[document], **words)

    def _add_money(self, invoice):
        record_payment(invoice.customer, Decimal(100), on=DAY, invoice=invoice, by=self.by)
        utility, customer = self.utility, invoice.customer
        file = utility.bank_files.create(name=_name(), uploaded_by=self.by, imported_on=DAY)
        amount = Money(50, utility.currency)
        utility.payments.create(booked_on=DAY, amount=amount, party=_name(), file=file)
        utility.reminder_levels.create(number=utility.reminder_levels.count() + 1)
        utility.interest_rates.create(
            valid_from=date(2000 + utility.interest_rates.count(), 1, 1), percent=5
        )
        customer.reminder_holds.create(last_day=DAY, reason=_name())
        propose_reminders(utility, utility.today())
        mandate = customer.mandates.first() or utility.mandates.create(
            customer=customer, reference=_name(), holder=_name(), iban=utility.iban, signed_on=DAY
        )
        collection = utility.collections.create(
            message_id=_name(), created_on=DAY, collect_on=DAY, total=amount, xml=_name()
        )
        collection.debits.create(
            invoice=invoice, mandate=mandate, amount=amount, end_to_end_id=_name()
        )

    def _add_combined_and_refund(self, invoice):
        utility, customer, amount = self.utility, invoice.customer, invoice.total
        CombiningChoice.objects.get_or_create(customer=customer)
        document = store_pdf(utility, PDF, filename=_name())
        combined = utility.combined_invoices.create(
            customer=customer, number=_name(), issued_on=DAY, total=amount, document=document
        )
        combined.items.create(invoice=invoice, position=0, amount=amount)
        payee = builders.customer(utility, name=_name())
        record_payment(payee, Decimal(30), on=DAY)
        file = utility.refund_files.create(
            message_id=_name(), created_on=DAY, execute_on=DAY, total=amount, xml=_name()
        )
        file.transfers.create(customer=payee, payment=refund(payee, Decimal(20), on=DAY))

    def _add_portal_rows(self, contract):
        self._portal_user(contract.customer, _name())
        new_code(contract.customer, on=self.utility.today())
        contract.customer.requests.create(
            contract=contract,
            kind="move",
            last_day=date(2030, 6, 30),
            message=_name(),
            photo=ContentFile(b"picture", "photo.jpeg"),
        )

    def rows(self, model):
        return owned_by(model._default_manager.order_by("pk"), self.utility)

    def row(self, model):
        row = self.rows(model).first()
        assert row, f"The world needs a row of {model._meta.label}."
        return row

    def contents(self, tables):
        models = [model for model in apps.get_models() if model._meta.db_table in tables]
        return [list(self.rows(model).values_list()) for model in models]

    @property
    def ids(self):
        """Our rows, under the names that forms and links give them."""
        connection = self.contract.connection
        rows = [self.customer, self.contract, self.invoice, self.contract.tariff]
        rows += [connection, connection.network, connection.meters.get()]
        return {row._meta.model_name: row.pk for row in rows}

    def arguments(self, route, key):
        """Values for the route's argument that point at something of ours."""
        if key in ("pk", "object_id"):
            return [self.row(route.model).pk]
        if route.name == "admin:download_backup":
            return ["heatportal-daily-2024-03-01-000000Z.zip"]
        if key == "upload":
            return [self._upload(admin.site.get_model_admin(route.model).importer_class).pk]
        return {
            "app_label": ["supply"],
            "closing": [self.utility.closings.first().pk],
            "contract": [self.contract.pk],
            "customer": [self.customer.pk],
            "file": [self.utility.documents.first().pk],
            "invoice": [self.invoice.pk],
            "level": [self.reminder.level],
            "name": list(STEPS),
            "price_notice": [self.customer.price_notices.first().pk],
            "tariff": [self.public_tariff.key],
            "transfer": [self.utility.refund_files.order_by("pk")[0].transfers.get().pk],
            "utility": [self.utility.key],
            **dict.fromkeys(["key", "token", "uidb36"], ("1",)),
        }[key.removesuffix("_id")]

    def _upload(self, importer):
        file = ContentFile(f"{SECRET};Wert\n{SECRET};1\n", f"{SECRET}.csv")
        upload = self.utility.uploads.create(
            importer=importer.upload_key, name=file.name, file=file, uploaded_by=self.by
        )
        with translation.override(self.utility.locale):
            prepare_preview(upload)
        return upload

    def client(self, who):
        client = Client(headers={"accept-language": "de-ch"})
        client.handler = self._handler
        client.cookies.update(self._cookies[who])
        return client
