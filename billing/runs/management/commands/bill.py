from collections import Counter
from dataclasses import asdict
from datetime import date
from typing import Any

from django.core.management import CommandParser
from django.utils import translation

from billing.runs.models import Hold
from billing.runs.settling import run_billing
from contracts.core import commands
from contracts.core.errors import Refusal
from contracts.networks.lookup import utilities_named
from contracts.networks.models import Network
from contracts.supply.models import Contract


class Command(commands.Command):
    help = "Draft a settlement for each period that has ended, and issue them if asked."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--through", type=commands.iso_date, required=True, metavar="DATE")
        parser.add_argument("--network", help="short name; default: all networks")
        parser.add_argument("--utility", help="short name; default: all utilities")
        parser.add_argument("--issue", action="store_true", help="issue without a review")

    def run(self, *, through: date, network: str | None, issue: bool, **options: Any) -> None:
        utilities = utilities_named(options["utility"])
        contracts = Contract.objects.filter(utility__in=utilities)
        if network:
            networks = Network.objects.filter(utility__in=utilities)
            if not networks.filter(key=network).exists():
                known = ", ".join(networks.values_list("key", flat=True)) or "none"
                raise Refusal(f"There is no network “{network}”. Networks: {known}.")
            contracts = contracts.filter(connection__network__key=network)
        counts = Counter(drafted=0, issued=0, held=0)
        for utility in utilities:
            on = utility.today() if issue else None
            # The reasons for holding a contract are stored, for staff to read in the admin.
            with translation.override(utility.locale):
                result = run_billing(utility, through=through, contracts=contracts, issue_on=on)
            counts.update(asdict(result))
        holds = Hold.objects.filter(contract__in=contracts.filter(start__lte=through))
        reasons = list(holds.values_list("contract__number", "reason"))
        self.report(
            {**counts, "holds": [{"contract": number, "reason": why} for number, why in reasons]},
            "{drafted} drafted, {issued} issued, {held} held".format(**counts),
            *(f"  {number}: {why}" for number, why in reasons),
        )
