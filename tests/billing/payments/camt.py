"""Small bank files, written from the ISO 20022 element names."""

from decimal import Decimal
from io import BytesIO
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from billing.payments.bank.importing import import_file, upload
from tests.billing.payments.stories import PAID
from tests.builders import BANKING


def _tag(path, text):
    """Nested elements, or nothing for an empty text."""
    names = path.split("/")
    opening = "".join(f"<{name}>" for name in names)
    return opening + text + "".join(f"</{name}>" for name in reversed(names)) if text else ""


def _amount(amount, currency):
    value = Decimal(amount)
    direction = "CRDT" if value >= 0 else "DBIT"
    return f'<Amt Ccy="{currency}">{abs(value)}</Amt><CdtDbtInd>{direction}</CdtDbtInd>'


def detail(amount, reference="", *, id="", e2e="", party="", iban="", text="", currency="CHF"):
    references = _tag("AcctSvcrRef", id) + _tag("EndToEndId", e2e)
    parties = _tag("Dbtr/Pty/Nm", escape(party)) + _tag("DbtrAcct/Id/IBAN", iban)
    remittance = _tag("Ustrd", escape(text)) + _tag("Strd/CdtrRefInf/Ref", reference)
    parts = [_tag("Refs", references), _amount(amount, currency), _tag("RltdPties", parties)]
    return _tag("TxDtls", "".join([*parts, _tag("RmtInf", remittance)]))


def entry(amount, *details, on=PAID, id="", status="BOOK", reversal=False, of=0, currency="CHF"):
    """`of` is the number of transactions that a batch announces."""
    parts = [
        _amount(amount, currency),
        _tag("RvslInd", "true" if reversal else ""),
        _tag("Sts/Cd", status),
        _tag("BookgDt/Dt", str(on)),
        _tag("AcctSvcrRef", id),
        _tag("NtryDtls", _tag("Btch/NbOfTxs", str(of or "")) + "".join(details)),
    ]
    return _tag("Ntry", "".join(parts))


def single(amount, reference="", *, on=PAID, reversal=False, currency="CHF", **fields):
    part = detail(amount, reference, currency=currency, **fields)
    return entry(amount, part, on=on, reversal=reversal, currency=currency)


def camt(*entries, kind="053", account=None, currency="CHF"):
    account = account or BANKING["CH" if currency == "CHF" else "AT"]["iban"]
    path = {"053": "BkToCstmrStmt/Stmt", "054": "BkToCstmrDbtCdtNtfctn/Ntfctn"}[kind]
    head = _tag("Id", "1") + _tag("Acct", _tag("Id/IBAN", account) + _tag("Ccy", currency))
    namespace = f"urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.08"
    body = _tag(path, head + "".join(entries))
    return f'<?xml version="1.0"?><Document xmlns="{namespace}">{body}</Document>'.encode()


def zipped(files):
    content = BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def imported(utility, *entries, **options):
    """The counts that are not zero."""
    content = camt(*entries, currency=utility.currency, **options)
    plan = import_file(upload(utility, "bank.xml", content), on=PAID)
    return {name: count for name, count in plan.counts.items() if count}
