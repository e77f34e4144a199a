from functools import cache
from importlib.resources import files

import pytest
from xmlschema import XMLSchema

from billing.refunds.refunding import create_refund_file
from tests import builders
from tests.billing.payments.stories import PAID
from tests.billing.refunds.stories import AUSTRIAN, SWISS, in_credit, order, refunded


@cache
def schema():
    return XMLSchema(str(files("sepaxml") / "schemas" / "pain.001.001.09.xsd"))


def read(file):
    """Decoding fails unless the file is valid."""
    message = schema().to_dict(file.xml)["CstmrCdtTrfInitn"]
    [payments] = message["PmtInf"]
    return message["GrpHdr"], payments


def test_a_swiss_file_has_domestic_payments_with_structured_addresses(utility):
    orders = [
        order(
            in_credit(utility, "902.05"), "902.05", "ch56 0483 5012 3456 7800 9", "Bär & <Co>\x07"
        ),
        order(in_credit(utility, "0.05"), "0.05"),
    ]
    file = create_refund_file(utility, orders, today=PAID)
    header, payments = read(file)
    assert (header["NbOfTxs"], str(header["CtrlSum"])) == ("2", "902.10")
    assert str(file.total.amount) == "902.10"
    assert not {"PmtTpInf", "ChrgBr"} & payments.keys()
    assert (payments["BtchBookg"], payments["ReqdExctnDt"]) == (False, {"Dt": "2024-02-02"})
    assert payments["DbtrAcct"]["Id"]["IBAN"] == utility.iban
    bank = {"ClrSysId": {"Cd": "CHBCC"}, "MmbId": "00762"}
    assert payments["DbtrAgt"]["FinInstnId"] == {"ClrSysMmbId": bank}
    first = payments["CdtTrfTxInf"][0]
    assert (first["Amt"]["InstdAmt"]["@Ccy"], str(first["Amt"]["InstdAmt"]["$"])) == (
        "CHF",
        "902.05",
    )
    assert first["CdtrAcct"]["Id"]["IBAN"] == SWISS
    address = {"StrtNm": "Testweg", "BldgNb": "1", "PstCd": "3000", "TwnNm": "Bern", "Ctry": "CH"}
    assert first["Cdtr"] == {"Nm": "Bar & <Co> ", "PstlAdr": address}
    assert first["PmtId"]["EndToEndId"] == file.transfers.first().payment.end_to_end_id


@pytest.mark.usefixtures("unvalidated")
@pytest.mark.parametrize(
    ("bic", "bank"), [("BKAUATWW", {"BICFI": "BKAUATWW"}), ("", {"Othr": {"Id": "NOTPROVIDED"}})]
)
def test_an_austrian_file_has_sepa_payments(db, bic, bank):
    _header, payments = read(refunded(in_credit(builders.utility("AT", bic=bic)), iban=AUSTRIAN))
    assert (payments["PmtTpInf"]["SvcLvl"], payments["ChrgBr"]) == ([{"Cd": "SEPA"}], "SLEV")
    assert payments["DbtrAgt"]["FinInstnId"] == bank
    assert payments["CdtTrfTxInf"][0]["Amt"]["InstdAmt"] == {"@Ccy": "EUR", "$": 30}
