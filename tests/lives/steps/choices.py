"""What a utility chooses before the life begins."""

from decimal import Decimal


def choose_settings(life):
    utility, connection, dice = life.utility, life.connection, life.dice
    connection.owner = life.new_customer("the owner")
    connection.save()
    life.owner = connection.owner.pk
    utility.bills_vacancies = life.chance(0.3)
    utility.advances_deducted = dice.choice(["invoiced", "paid"])
    utility.save()
    basis, percent = dice.choice(["invoice", "payment"]), dice.choice([0, 5])
    utility.vat_methods.create(valid_from=life.world.first_day, basis=basis)
    if percent:
        utility.interest_rates.create(valid_from=life.world.first_day, percent=Decimal(percent))
    life.story.append(
        f"Advances are deducted as {utility.advances_deducted}, VAT is by {basis}, interest is "
        f"{percent} %, and the owner {'pays' if utility.bills_vacancies else 'does not pay'}."
    )
