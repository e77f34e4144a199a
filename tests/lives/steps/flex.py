"""The Flex model, its fee, and its tariff's surcharges."""

from decimal import Decimal

from billing.lifecycle import commissioning, waivers
from billing.lifecycle.revisions import why_stages_are_fixed
from contracts.pricing.inputs import SurchargeKind
from contracts.supply.changes import add_flex_stage
from tests.lives.life import NothingToDo


def buy_flex(life):
    """Add a stage where the contract's page lets staff do so, and invoice its fee."""
    tenancy = life.model.latest
    if not tenancy.sheet.offers_flex or why_stages_are_fixed(contract := life.contract()):
        raise NothingToDo
    years, fee = life.dice.choice([1, 2, 5]), Decimal(life.dice.choice([400, 1500]))
    stage = life.do(
        f"buy Flex for {years} years at {fee}",
        add_flex_stage,
        contract,
        years=years,
        energy_percent=Decimal(life.dice.choice([10, 30])),
        capacity_percent=Decimal(life.dice.choice([0, 20])),
        kwh_per_year=Decimal(life.expected_kwh),
        prices_on=tenancy.first,
        fee_per_year=fee,
    )
    life.model.flex_fees[stage.pk] = years * fee
    life.attempt(invoice_fees, tenancy)


def invoice_fees(life, tenancy=None):
    contract = life.contract(tenancy or life.pick(life.model.tenancies))
    if not commissioning.has_fees_to_invoice(contract):
        raise NothingToDo
    options = {"today": life.today, "agreed_fee": Decimal(3000)}
    life.do("invoice the fees", commissioning.invoice_fees, contract, **options)


def waive_surcharge(life):
    if not life.model.latest.sheet.offers_flex:
        raise NothingToDo
    kind, year = SurchargeKind.OPERATING_HOURS, life.today.year - life.dice.randrange(2)
    options = {"reason": "Drying the building", "today": life.today}
    life.do(f"waive the surcharge of {year}", waivers.waive, life.contract(), kind, year, **options)
