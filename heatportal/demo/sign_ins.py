"""Who can sign in to the demo."""

from collections.abc import Sequence
from functools import cache

from django.contrib.auth.hashers import make_password

from contracts.networks.models import Utility
from contracts.supply.models import Contract
from heatportal.accounts.models import Membership, User
from heatportal.portal.models import Access, CustomerRequest, PortalSettings

PASSWORD = "heatportal-demo"
STAFF = {
    "admin@demo.example": "administrator",
    "clerk@demo.example": "clerk",
    "reader@demo.example": "meter_reader",
    "auditor@demo.example": "auditor",
}
CUSTOMERS = {
    "customer@demo.example": "customer in Belp",
    "manager@demo.example": "property manager, with a Flex contract",
    "austria@demo.example": "customer in Sulz",
}


@cache
def _password_hash() -> str:
    """Hashing is slow on purpose, and this password is no secret."""
    return make_password(PASSWORD)


def add_staff(utilities: Sequence[Utility]) -> None:
    for email, role in STAFF.items():
        name = f"Demo {Membership(role=role).get_role_display()}"
        user = User.objects.create(email=email, password=_password_hash(), is_staff=True, name=name)
        for utility in utilities:
            Membership.objects.create(utility=utility, user=user, role=role)


def open_portal(utilities: Sequence[Utility], contracts: dict[str, list[Contract]]) -> None:
    for utility in utilities:
        settings = PortalSettings.objects.create(utility=utility, is_public=True)
        settings.public_tariffs.set(utility.tariffs.all())
    managed = [contracts["flex"][0], contracts["flex"][3], contracts["wittenbach"][0]]
    held = ([contracts["belp"][0]], managed, [contracts["sulz"][0]])
    for email, own in zip(CUSTOMERS, held, strict=True):
        user = User.objects.create(email=email, password=_password_hash())
        for contract in own:
            Access.objects.create(customer=contract.customer, user=user)
    leaving = managed[-1]
    leaving.requests.create(
        customer=leaving.customer,
        kind=CustomerRequest.Kind.MOVE,
        last_day=leaving.utility.today().replace(month=12, day=31),
        message="Wir verkaufen die Liegenschaft auf Ende Jahr.",
    )
