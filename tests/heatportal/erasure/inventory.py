"""What an erasure does with each field that can hold text, JSON, bytes or a file.

Fields with fixed choices are left out. A history table counts with its model.
"""

from django.apps import apps
from django.db import models

# Blanked, or deleted with their row, when the erasure is confirmed.
AT_ONCE = {
    "account.EmailAddress": "email",
    "accounts.User": "email name",
    "admin.LogEntry": "object_repr change_message",
    "documents.Mail": "recipient subject text last_error",
    "jobs.DailyRun": "failures",
    "jobs.Job": "title message return_url",
    "laws.Acceptance": "key text reason",
    "lifecycle.Event": "notes",
    "metering.Reading": "note",
    "mfa.Authenticator": "data",
    "portal.CustomerRequest": "message new_address successor photo answer",
    "portal.Invitation": "email",
    "reminders.ReminderHold": "reason",
    "runs.Hold": "reason",
    "sessions.Session": "session_data",
    "supply.Customer": """
        name first_name address_extra street house_number postal_code town email phone vat_number
    """,
    "supply.IndividualPrice": "reason",
    "surcharges.Waiver": "reason",
    "tables.Upload": "name file form_data preview",
}
# Blanked, or deleted with their row, when the retention time has ended.
AFTER_RETENTION = {
    "documents.Document": "location",
    "invoices.Invoice": "note recipient_copy",
    "invoices.InvoiceLine": "text",
    "payments.BankFile": "name content problems",
    "payments.Collection": "xml",
    "payments.Entry": "note",
    "payments.Mandate": "reference holder iban",
    "payments.Payment": "party party_iban text note reference end_to_end_id",
    "refunds.RefundFile": "xml",
}
# They go too, but cannot carry a marker, or carry one that the connection keeps.
ERASED_UNMARKED = {
    "account.EmailConfirmation": "key",
    "accounts.User": "password",
    "admin.LogEntry": "object_id",
    "documents.Document": "filename sha256",
    "invoices.Invoice": "supply_copy inputs_copy",
    "payments.Mandate": "bic",
    "portal.Invitation": "digest seed",
    "sessions.Session": "session_key",
    "supply.Customer": "country",
    "supply.DiscardedFile": "location",
    "tables.Upload": "importer",
}
# Numbers, figures and keys, and what belongs to the connection or to the utility.
KEPT = {
    "accounts.StaffInvitation": "email digest",
    "combined.CombinedInvoice": "number reference",
    "documents.Mail": "key fault message_id",
    "invoices.Invoice": """
        locale sender_copy vat_copy next_advances_copy series number reference
    """,
    "invoices.InvoiceLine": "kind unit workings",
    "indexation.Adjustment": """
        calculation entered_changes obstacle missing reported reason statutory_basis
        written_calculation
    """,
    "indexation.IndexedPrice": "calculation",
    "invoices.NumberSeries": "name",
    "jobs.Job": "function arguments locale",
    "metering.BilledRegister": "basis",
    "metering.Meter": "number location",
    "metering.Reading": "doubts original origin",
    "payments.Collection": "message_id",
    "payments.Creditor": "identifier",
    "payments.DirectDebit": "end_to_end_id",
    "payments.Payment": "bank_id entry_id return_reason",
    "refunds.RefundFile": "message_id",
    "reminders.ReminderLevel": "text",
    "supply.BilledPeriod": "invoice_number",
    "supply.Connection": "number description street house_number postal_code town",
    "supply.Contract": "number",
    "supply.Customer": "number",
    "surcharges.TemperatureYear": "celsius",
    "tables.ColumnChoice": "importer header column",
}
# Their models say nothing about a customer, unless a chain of foreign keys leads to one.
ABOUT_NO_CUSTOMER = {
    "accounting",
    "auth",
    "contenttypes",
    "indexation",
    "networks",
    "pricesheets",
    "tariffs",
}
_HOLDERS = (
    models.CharField,
    models.TextField,
    models.JSONField,
    models.BinaryField,
    models.FileField,
    models.GenericIPAddressField,
)


def fields_in(*tables):
    return {
        f"{label}.{name}"
        for table in tables
        for label, names in table.items()
        for name in names.split()
    }


def stored_models():
    return [model for model in apps.get_models() if not model._meta.proxy]


def free_fields(model):
    fields = model._meta.concrete_fields
    return [field for field in fields if isinstance(field, _HOLDERS) and not field.choices]
