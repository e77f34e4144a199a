"""One life as its steps see it: the day, the dice, the model, and the way to the product."""

from collections import Counter
from datetime import UTC, datetime, time
from functools import partial
from random import Random

from contracts.core.errors import Refusal
from contracts.networks.models import Utility
from contracts.supply.models import Connection, Contract, Customer
from contracts.tariffs.models import Tariff
from tests import builders
from tests.lives.books import Books
from tests.lives.model import DAY, Heat, Model
from tests.lives.watching import watch


class NothingToDo(Exception):
    """The step does not apply as things stand."""


class Life:
    def __init__(self, seed, world, first_day, clock, *, checks, left_out):
        self.world, self.first_day = world, first_day
        self.dice, self.books = Random(seed), Books()
        self.kw = self.dice.choice([8, 15, 20, 40])
        self.expected_kwh = self.kw * self.dice.choice([1200, 1800, 2400])
        self.model = Model(Heat(self.dice, first_day, self.expected_kwh))
        self.story, self.counts, self.customers = [], Counter(), {}
        self.checks, self.left_out, self._clock = checks, left_out, clock
        self._connection = builders.connection(self.utility).pk
        self.owner = None
        self.move_to(first_day)

    def move_to(self, day):
        self.today = day
        self._clock.move_to(datetime.combine(day, time(12), UTC))

    def attempt(self, step, *arguments):
        """Take a step unless it is left out, count its outcome, and check the laws."""
        if step.__name__ in self.left_out:
            return
        try:
            step(self, *arguments)
        except NothingToDo:
            outcome = "idle"
        except Refusal:
            outcome = "refused"
        else:
            outcome = "done"
        self.counts[step.__name__, outcome] += 1
        self.check_laws()

    def check_laws(self):
        for bill in self.books.new_bills:
            if bill.kind == "settlement":
                self.model.note_billing(bill.first, bill.last)
        for check in self.checks:
            check(self)
        self.books.new_bills = []

    def do(self, text, operation, /, *arguments, **options):
        """Call an operation of the product, and tell the story what came of it."""
        self.story.append(f"{self.today}  {text}")
        try:
            result, written = watch(partial(operation, *arguments, **options))
        except Refusal as refusal:
            self.story[-1] += f". Refused: {refusal}"
            raise
        for bill in self.books.catch_up(written):
            self.story.append(f"{'':14}{self.customers[bill.customer]} gets {bill}")
        return result

    def pick(self, options):
        if not (options := list(options)):
            raise NothingToDo
        return self.dice.choice(options)

    def chance(self, share):
        return self.dice.random() < share

    def past_day(self, since=None):
        """Today or a day in the last months, with a liking for the days on which periods end."""
        since = since or self.first_day
        ends = [day for t in self.model.tenancies for day in t.period_ends(self.today)][-2:]
        candidates = [
            self.today,
            self.today - self.dice.randrange(1, 20) * DAY,
            self.today - self.dice.randrange(20, 200) * DAY,
            self.today.replace(day=1) - DAY,
            *ends,
        ]
        return self.pick(day for day in candidates if day >= since)

    # Rows are read anew for each step, as they are for each request.

    @property
    def utility(self):
        return Utility.objects.get(pk=self.world.utility)

    @property
    def connection(self):
        return Connection.objects.get(pk=self._connection)

    def contract(self, tenancy=None):
        return Contract.objects.get(pk=(tenancy or self.model.latest).contract)

    def tariff(self, sheet):
        return Tariff.objects.get(pk=self.world.tariffs[sheet.key])

    def customer(self, pk):
        return Customer.objects.get(pk=pk)

    def new_customer(self, name=""):
        name = name or f"customer {len(self.customers) + 1}"
        customer = builders.customer(self.utility, name=name, language="en")
        self.customers[customer.pk] = name
        return customer
