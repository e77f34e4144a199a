"""Writing the pain.001 file for the bank: Swiss domestic payments in francs, SEPA in euros."""

from collections.abc import Sequence
from datetime import date
from xml.etree.ElementTree import Element, SubElement, tostring

from defusedxml.ElementTree import fromstring
from sepaxml import SepaTransfer
from stdnum import iban

from billing.payments.bank import pain
from billing.refunds.models import Transfer
from contracts.networks.models import Utility

SCHEMA = "pain.001.001.09"
NAMESPACE = f"urn:iso:std:iso:20022:tech:xsd:{SCHEMA}"


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    for name in path.split("/"):
        parent = SubElement(parent, name)
    parent.text = text
    return parent


def _name_bank_without_bic(bank: Element, utility: Utility) -> None:
    if utility.currency == "CHF":
        member = _add(bank, "ClrSysMmbId")
        _add(member, "ClrSysId/Cd", "CHBCC")
        _add(member, "MmbId", iban.compact(utility.iban)[4:9])
    else:
        _add(bank, "Othr/Id", "NOTPROVIDED")


def _amended(xml: bytes, utility: Utility) -> bytes:
    """Return the file with the changes that sepaxml has no options for."""
    root = fromstring(xml)
    for element in root.iter():
        element.tag = element.tag.removeprefix(f"{{{NAMESPACE}}}")
    root.set("xmlns", NAMESPACE)
    order = root.find("CstmrCdtTrfInitn/PmtInf")
    # A statement then shows each refund with its id, which a total would not have.
    order.find("BtchBookg").text = "false"
    if not utility.bic:
        _name_bank_without_bic(order.find("DbtrAgt/FinInstnId"), utility)
    if utility.currency == "CHF":
        order.remove(order.find("ChrgBr"))  # its value is SEPA's
    return tostring(root, "UTF-8", xml_declaration=True)


def write_pain_001(
    utility: Utility, transfers: Sequence[Transfer], execute_on: date
) -> tuple[str, str]:
    """Return the message id, and the XML, which is valid against the ISO 20022 schema."""
    debtor = {
        **pain.party(utility.name, iban.compact(utility.iban), utility.bic),
        "address": pain.address(utility),
        "currency": utility.currency,
        "domestic": utility.currency == "CHF",
        "batch": True,
    }
    file = SepaTransfer(debtor, schema=SCHEMA)
    for transfer in transfers:
        payment = transfer.payment
        file.add_payment(
            {
                **pain.party(payment.party, payment.party_iban),
                "address": pain.address(transfer.customer),
                "amount": int(transfer.amount.amount * 100),
                "execution_date": execute_on,
                "endtoend_id": payment.end_to_end_id,
                "description": pain.printable(payment.text),
            }
        )
    return file.msg_id, pain.validated(_amended(file.export(validate=False), utility), SCHEMA)
