"""A customer's whole life, with a marker in every personal field, between two other customers."""

from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import time_machine
from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.contrib.admin.models import CHANGE, LogEntry
from django.core.files.base import ContentFile
from django.utils import timezone

from billing.debits.collecting import create_collection
from billing.delivery.sending import mail_invoices, print_invoices
from billing.lifecycle.endings import change_customer
from billing.lifecycle.invoicing import Item, invoice_items
from billing.lifecycle.waivers import waive
from billing.payments.adjusting import write_off
from billing.payments.assigning import record_payment, set_aside
from billing.payments.bank.importing import import_file, upload
from billing.refunds.accounts import Account
from billing.refunds.refunding import Order, create_refund_file
from billing.reminders.proposing import propose_reminders
from billing.reminders.releasing import release
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import cancel
from billing.runs.models import AdvancePlan, Hold
from contracts.documents import outbox
from contracts.indexation.decisions import approve, take_back
from contracts.indexation.notices import mail_notices, print_notices
from contracts.indexation.proposals import propose
from contracts.pricing.inputs import SurchargeKind
from contracts.tariffs.files import import_tariff
from heatportal.accounts.models import User
from heatportal.portal.invitations import new_code
from heatportal.portal.self_service import announce_move, close_request, report_reading
from tests import builders
from tests.billing.debits.stories import noon
from tests.billing.payments.camt import camt, single
from tests.billing.payments.stories import mandate_for
from tests.contracts.indexation.builders import set_values
from tests.heatportal.portal.stories import session_of

# In what the law does not keep, and in what it keeps. A name is both: invoices copy it.
NEEDLESS, RETAINED = "Xsofort", "Xbeleg"
IBAN = "AT483200000012345864"
MARKERS = (NEEDLESS, RETAINED, IBAN)
ERASED_ON, LAST_KEPT_DAY, FIRST_FREE_DAY = date(2024, 6, 3), date(2031, 12, 31), date(2032, 1, 1)


def on(day):
    """Set the calendar to noon of that day."""
    noon = datetime(day.year, day.month, day.day, 12, tzinfo=ZoneInfo("UTC"))
    return time_machine.travel(noon.timestamp())


class Life:
    """Supplied through 2023 by an Austrian utility, with a last payment in March 2024."""

    def __init__(self):
        self.utility = builders.utility("AT")
        self.administrator = builders.staff(self.utility, "administrator")
        for day, chapter in [
            (date(2023, 1, 1), self._move_in),
            (date(2023, 2, 1), self._pay_by_direct_debit),
            (date(2023, 6, 1), self._hear_of_new_prices),
            (date(2023, 12, 1), self._use_the_portal),
            (date(2024, 1, 2), self._move_out),
            (date(2024, 3, 15), self._pay_late),
            (date(2024, 3, 16), self._leave_traces),
            (date(2024, 3, 16), self._get_a_refund),
        ]:
            with on(day):
                chapter(day)

    def _tariff(self):
        clause = {
            "base_date": "2022-07-01",
            "first_date": "2023-07-01",
            "formulas": {"capacity": "P0 * L / L0", "energy": "P0 * L / L0"},
            "indices": {
                "L": {"series": "l", "base_value": "100", "window": "months", "last_month": "12"}
            },
            "series": {"l": {"name": "Index"}},
        }
        prices = [{"valid_from": "2022-07-01", "capacity": "100", "energy": "10"}]
        heading = {"country": "AT", "key": "dorf", "name": "Dorf", "connection_method": "per_kw"}
        tariff = import_tariff(heading | {"prices": prices, "indexation": clause}, self.utility)
        set_values(self.utility, "l", {"2022-12": 110})
        return tariff

    def _move_in(self, today):
        utility, self.tariff = self.utility, self._tariff()
        readings = {"2022-11-30": 0, "2022-12-31": 1000}
        before = builders.contract(utility, readings, tariff=self.tariff, start=date(2022, 12, 1))
        self.neighbour = builders.contract(utility, tariff=self.tariff).customer
        self.meter = before.connection.meters.get()
        customer = builders.customer(utility, name=f"{NEEDLESS}ledig", street=f"{NEEDLESS}gasse")
        announce_move(before, date(2022, 12, 31), by=None, successor=f"Familie {customer.name}")
        change_customer(before, customer, last_day=date(2022, 12, 31), today=today)
        for name in ("name", "first_name", "address_extra", "street", "house_number"):
            setattr(customer, name, f"{RETAINED}{name[0]}")
        customer.postal_code = customer.town = customer.vat_number = RETAINED
        customer.email, customer.phone = f"{NEEDLESS}@example.org", f"{NEEDLESS}1"
        customer.delivery = "email"
        customer.save()
        self.customer, self.contract = customer, customer.contracts.get()
        self.contract.individual_prices.create(
            component="capacity", valid_from=today, price=90, reason=NEEDLESS
        )
        waive(self.contract, SurchargeKind.OPERATING_HOURS, 2022, reason=NEEDLESS, today=today)
        builders.contract(utility, customer=customer, tariff=self.tariff, start=None)
        unused = {"signed_on": date(2022, 1, 1), "last_day": date(2022, 1, 2), "holder": NEEDLESS}
        mandate_for(customer, reference=NEEDLESS, **unused)
        self.mandate = mandate_for(customer, reference=RETAINED, bic="RLNWATWW")
        AdvancePlan.objects.create(
            contract=self.contract, months=12, starts_on=today, yearly_amount=1200
        )
        issue_due_advances(utility, today)
        mail_invoices(utility, customer.invoices.all())
        outbox.send_mails(utility.mails.all())

    def _import(self, today, *entries):
        file = upload(self.utility, f"{RETAINED}.xml", camt(*entries, currency="EUR"))
        import_file(file, on=today)
        self.utility.bank_files.filter(pk=file.pk).update(problems=RETAINED)

    def _transfer(self, today, amount, reference, **fields):
        payer = {"party": RETAINED, "iban": IBAN, "text": RETAINED, "currency": "EUR"}
        return single(amount, reference, on=today, **payer | fields)

    def _pay_by_direct_debit(self, today):
        debit = create_collection(
            self.utility, collect_on=date(2023, 2, 2), today=today
        ).debits.get()
        self._import(today, self._transfer(today, debit.amount.amount, "", e2e=debit.end_to_end_id))
        self.mandate.last_day = date(2023, 2, 28)
        self.mandate.save()

    def _hear_of_new_prices(self, today):
        for is_final in (False, True):
            adjustment = approve(propose(self.tariff, date(2023, 7, 1)), on=today)
            mail_notices(adjustment, on=today)
            if not is_final:
                take_back(adjustment)
        print_notices(adjustment, adjustment.notices.all(), on=today)

    def _use_the_portal(self, today):
        email = f"{NEEDLESS}.portal@example.org"
        new_code(self.customer, on=today, email=email)
        user = self.user = User.objects.create_user(email, name=NEEDLESS)
        self.customer.portal_accesses.create(user=user)
        EmailAddress.objects.create(user=user, email=email)
        Authenticator.objects.create(user=user, type="totp", data={"secret": NEEDLESS})
        session = session_of(user).session
        session["name"] = NEEDLESS
        session.set_expiry(20 * 365 * 86400)
        session.save()
        photo = ContentFile(NEEDLESS.encode(), "photo.jpeg")
        report = {"meter": self.meter, "day": today, "value": Decimal(17000), "photo": photo}
        report_reading(self.contract, today=today, by=user, message=NEEDLESS, **report)
        address = {"street": f"{NEEDLESS}weg"}
        words = {"successor": NEEDLESS, "address": address, "message": NEEDLESS}
        move = announce_move(self.contract, date(2023, 12, 31), by=user, **words)
        close_request(move, done=False, by=self.administrator, answer=NEEDLESS)

    def _move_out(self, today):
        items = [Item(f"Ventil bei {RETAINED}", Decimal(100))]
        event = invoice_items(self.contract, items, supplied_on=today, today=today, note=RETAINED)
        cancel(event.invoices.get(), on=today, reason=RETAINED)
        self.successor = builders.customer(self.utility)
        end = {"last_day": date(2023, 12, 31), "registers": {self.meter: Decimal(19000)}}
        change_customer(self.contract, self.successor, today=today, **end)
        self.settlement = self.customer.invoices.settlements().get()
        items = [Item("Spülung", Decimal(50))]
        event = invoice_items(self.successor.contracts.get(), items, supplied_on=today, today=today)
        self.successors_invoice = event.invoices.get()
        both = [self.settlement.pk, self.successors_invoice.pk]
        print_invoices(self.utility, self.utility.invoices.filter(pk__in=both))

    def _pay_late(self, today):
        self.utility.reminder_levels.create(number=1, fee=5)
        self.settlement.dispatches.update(created_at=noon(self.settlement.issued_on))
        propose_reminders(self.utility, today)
        release(self.settlement.reminders.get(), on=today)
        self.utility.mails.filter(status="waiting").update(
            status="failed", last_error=f"550 {self.customer.email}"
        )
        other = self.successors_invoice
        theirs = single(
            other.total.amount, other.reference, on=today, party="Nachfolge", currency="EUR"
        )
        ours = self._transfer(today, self.settlement.total.amount, self.settlement.reference)
        self._import(today, ours, theirs)
        self._import(today, ours)
        self._import(today, self._transfer(today, "0.01", RETAINED, e2e=RETAINED))
        set_aside(self.utility.payments.get(status="waiting"), RETAINED)
        record_payment(self.customer, Decimal(2), on=today, method="cash", text=RETAINED)
        item = self.customer.open_items.get()
        write_off(item.entry, item.amount.amount, on=today, note=RETAINED)

    def _get_a_refund(self, today):
        record_payment(self.customer, Decimal(5), on=today)
        order = Order(self.customer, Decimal(5), Account(RETAINED, IBAN))
        create_refund_file(self.utility, [order], today=today)

    def _leave_traces(self, today):
        utility, customer, by = self.utility, self.customer, self.administrator
        hold = customer.reminder_holds.create(reason=NEEDLESS)
        Hold.objects.create(contract=self.contract, cause="other", reason=NEEDLESS)
        words = dict.fromkeys(["key", "text", "reason"], NEEDLESS)
        customer.acceptances.create(
            utility=customer.utility, law=1, accepted_on=date(2024, 1, 1), **words
        )
        withdrawn = customer.invitations.create(utility=utility, digest="-", valid_through=today)
        for row in (customer, self.contract, hold, withdrawn, customer.portal_accesses.get()):
            message = "" if row is withdrawn else NEEDLESS
            LogEntry.objects.log_actions(by.pk, [row], CHANGE, message)
        hold.delete()
        withdrawn.delete()
        customer.reminder_holds.create(reason=NEEDLESS)
        self.job = utility.jobs.create(
            title=f"{customer.name}.csv",
            message=f"2 versandt.\n{customer.email} unbekannt\n{NEEDLESS}ledig abgelehnt",
            return_url=f"/admin/?q={customer.name.lower()}",
            status="done",
        )
        utility.daily_runs.create(day=today, finished_at=timezone.now(), failures=customer.name)
        utility.uploads.create(
            name=NEEDLESS,
            file=ContentFile(NEEDLESS, "table.csv"),
            form_data={"name": NEEDLESS},
            preview={"name": NEEDLESS},
            uploaded_by=by,
        )
        outbox.queue_mail(utility, key="loose", to=customer.email, subject=NEEDLESS, text=NEEDLESS)
