from billing.delivery.models import InvoicePdf
from contracts.core.guards import Refuse

GUARDS = [Refuse("invoice_pdf", InvoicePdf, "The PDF of an invoice cannot be replaced.")]
