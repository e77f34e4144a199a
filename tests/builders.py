"""Valid rows with few words. A test passes only the fields that matter to it."""

from itertools import count

from contracts.networks.models import Network, Utility
from contracts.networks.vat import add_statutory_vat_rates
from heatportal.accounts.models import Membership, User

_serial = count(1)

ADDRESS = {"street": "Testweg", "house_number": "1", "postal_code": "3000", "town": "Bern"}
BANKING = {
    "CH": {
        "iban": "CH9300762011623852957",
        "qr_iban": "CH4431999123000889012",
        "vat_number": "CHE-123.456.788 MWST",
    },
    "AT": {"iban": "AT611904300234573201", "bic": "BKAUATWW", "vat_number": "ATU13585627"},
}


def utility(country="CH", **fields):
    number = next(_serial)
    defaults = {
        "name": f"Testwärme {number} AG",
        "key": f"utility-{number}",
        "email": f"office{number}@example.org",
    }
    created = Utility.objects.create(
        country=country, **ADDRESS | BANKING[country] | defaults | fields
    )
    add_statutory_vat_rates(created)
    return created


def network(utility, **fields):
    number = next(_serial)
    defaults = {"name": f"Netz {number}", "key": f"network-{number}"}
    return Network.objects.create(utility=utility, **defaults | fields)


def staff(utility, role="clerk", **fields):
    defaults = {"email": f"{role}{next(_serial)}@example.org", "language": "en"}
    user = User.objects.create_user(is_staff=True, **defaults | fields)
    Membership.objects.create(utility=utility, user=user, role=role)
    return user
