"""Who may open which route. It is written out, not derived from the roles that it checks."""

ADMINISTRATOR = frozenset({"administrator"})
OFFICE = ADMINISTRATOR | {"clerk"}
VIEWERS = OFFICE | {"auditor"}
METERING = OFFICE | {"meter_reader"}
STAFF = VIEWERS | METERING
ANY_STAFF = STAFF | {"another utility's staff"}
CUSTOMER = frozenset({"customer"})
SIGNED_IN = ANY_STAFF | CUSTOMER | {"another customer"}
EVERYONE = SIGNED_IN | {"anonymous"}
NOBODY = frozenset()

# Who may see a model's list, rows, history and export, and who at most may change or import it.
MODELS = {
    "accounting.chartofaccounts": (VIEWERS, OFFICE),
    "accounts.membership": (VIEWERS, ADMINISTRATOR),
    "accounts.staffinvitation": (VIEWERS, ADMINISTRATOR),
    "combined.combinedinvoice": (VIEWERS, NOBODY),
    "delivery.dispatch": (VIEWERS, NOBODY),
    "documents.document": (VIEWERS, NOBODY),
    "documents.mail": (VIEWERS, OFFICE),
    "indexation.adjustment": (VIEWERS, OFFICE),
    "indexation.clause": (VIEWERS, OFFICE),
    "indexation.indexseries": (VIEWERS, OFFICE),
    "indexation.indexvalue": (VIEWERS, OFFICE),
    "indexation.notice": (VIEWERS, OFFICE),
    "invoices.invoice": (VIEWERS, OFFICE),
    "jobs.dailyrun": (VIEWERS, NOBODY),
    "jobs.job": (VIEWERS, NOBODY),
    "laws.acceptance": (VIEWERS, NOBODY),
    "metering.meter": (STAFF, OFFICE),
    "metering.reading": (STAFF, OFFICE),
    "networks.fuelmix": (VIEWERS, OFFICE),
    "networks.network": (VIEWERS, OFFICE),
    "networks.utility": (VIEWERS, ADMINISTRATOR),
    "networks.vatmethod": (VIEWERS, ADMINISTRATOR),
    "networks.vatrate": (VIEWERS, ADMINISTRATOR),
    "onboarding.onboarding": (VIEWERS, OFFICE),
    "payments.bankfile": (VIEWERS, OFFICE),
    "payments.collection": (VIEWERS, OFFICE),
    "payments.creditor": (VIEWERS, OFFICE),
    "payments.entry": (VIEWERS, OFFICE),
    "payments.mandate": (VIEWERS, OFFICE),
    "payments.openitem": (VIEWERS, OFFICE),
    "payments.payment": (VIEWERS, OFFICE),
    "portal.access": (VIEWERS, OFFICE),
    "portal.customerrequest": (VIEWERS, OFFICE),
    "portal.invitation": (VIEWERS, OFFICE),
    "portal.portalsettings": (VIEWERS, ADMINISTRATOR),
    "pricesheets.sheetcontent": (VIEWERS, OFFICE),
    "refunds.refundfile": (VIEWERS, OFFICE),
    "reminders.interestrate": (VIEWERS, OFFICE),
    "reminders.reminder": (VIEWERS, OFFICE),
    "reminders.reminderhold": (VIEWERS, OFFICE),
    "reminders.reminderlevel": (VIEWERS, OFFICE),
    "runs.advanceplan": (VIEWERS, OFFICE),
    "runs.advancerule": (VIEWERS, OFFICE),
    "runs.hold": (VIEWERS, OFFICE),
    "runs.review": (VIEWERS, OFFICE),
    "supply.connection": (VIEWERS, OFFICE),
    "supply.contract": (VIEWERS, OFFICE),
    "supply.customer": (VIEWERS, OFFICE),
    "surcharges.temperatureyear": (VIEWERS, OFFICE),
    "tariffs.priceset": (VIEWERS, OFFICE),
    "tariffs.tariff": (VIEWERS, OFFICE),
}
SEEING = {"changelist", "change", "history", "export"}
CHANGING = {"add", "delete", "import", "import_template", "import_preview", "import_columns"}

_ADMIN_PAGES = {
    EVERYONE: "logout",
    NOBODY: "download_backup new_utility",  # only for whoever runs the whole installation
    ADMINISTRATOR: """
        accounting_chartofaccounts_reopen
        accounts_membership_recover supply_customer_erasure supply_customer_retention
    """,
    OFFICE: """
        accounting_chartofaccounts_close
        accounting_chartofaccounts_verify delivery_dispatch_print delivery_dispatch_send
        documents_mail_test indexation_adjustment_decide indexation_adjustment_fix
        indexation_adjustment_send indexation_adjustment_take_back indexation_adjustment_told
        indexation_clause_propose indexation_clause_try indexation_clause_try_new
        indexation_indexseries_fill invoices_invoice_bill_again invoices_invoice_cancel
        invoices_invoice_correct invoices_invoice_goodwill invoices_invoice_write
        invoices_invoice_discard invoices_invoice_issue metering_meter_discard
        metering_meter_estimate metering_meter_exchange metering_meter_reinstate
        metering_meter_remove metering_reading_correct metering_reading_decide
        metering_reading_estimate_missing onboarding_onboarding_changelist payments_bankfile_upload
        payments_collection_create payments_collection_discard payments_entry_offset
        payments_entry_opening payments_entry_undo payments_openitem_write_off
        laws_acceptance_accept laws_acceptance_check laws_acceptance_take_back
        payments_mandate_announce
        payments_mandate_announce combined_combinedinvoice_choose refunds_refundfile_create
        refunds_refundfile_discard refunds_refundfile_take_back
        payments_payment_assign payments_payment_record payments_payment_refund
        payments_payment_returned payments_payment_reverse payments_payment_set_aside
        payments_payment_split payments_payment_take_back portal_customerrequest_close
        pricesheets_sheetcontent_publish reminders_reminder_print reminders_reminder_propose
        reminders_reminder_request
        reminders_reminder_release reminders_reminderlevel_adopt runs_advanceplan_issue
        runs_advanceplan_set runs_review_contract runs_review_draft runs_review_issue
        supply_contract_step
    """,
    VIEWERS: """
        accounting_chartofaccounts_closings
        accounting_chartofaccounts_ageing accounting_chartofaccounts_books
        accounting_chartofaccounts_journal accounting_chartofaccounts_revenue delivery_dispatch_pdf
        documents_document_pdf figures indexation_adjustment_effect indexation_adjustment_effects
        findings jobs_dailyrun_backups laws_acceptance_findings
        jobs_dailyrun_backups refunds_refundfile_xml
        jobs_job_progress networks_utility_logo payments_collection_xml payments_entry_statement
        portal_customerrequest_photo pricesheets_sheetcontent_preview reminders_reminder_pdf
        runs_advanceplan_contract runs_advanceplan_overview runs_review_run
        supply_contract_data_sheet supply_contract_flex_plan supply_contract_new_flex_plan
        supply_contract_offer tariffs_tariff_quote
    """,
    METERING: "metering_reading_add metering_reading_round",
    STAFF: """
        app_list autocomplete choose_language index jsi18n login metering_reading_round_list
        more_todos password_change password_change_done search switch_utility
    """,
}
_PORTAL_PAGES = {
    EVERYONE: "accept calculator exchange logo public_price_sheet redeem tariff theme",
    SIGNED_IN: "choose confirm home language",
    CUSTOMER: """
        address advance bill bill_pdf bills consumption consumption_download contract customer data
        data_sheet delivery details move overview price_notice price_sheet prices prices_download
        combining reading reminder
    """,
}
_OTHER_PAGES = {
    EVERYONE: """
        account_inactive account_login account_reset_password account_reset_password_done
        account_reset_password_from_key account_reset_password_from_key_done health mfa_authenticate
    """,
    SIGNED_IN: """
        account_change_password account_logout account_reauthenticate account_set_password
        mfa_activate_totp mfa_deactivate_totp mfa_download_recovery_codes
        mfa_generate_recovery_codes mfa_index mfa_reauthenticate mfa_view_recovery_codes
    """,
    NOBODY: "account_recover first_user staff_join",  # without their secret link
}
PAGES = {
    prefix + name: who
    for prefix, pages in {
        "admin:": _ADMIN_PAGES,
        "portal:": _PORTAL_PAGES,
        "": _OTHER_PAGES,
    }.items()
    for who, names in pages.items()
    for name in names.split()
}

# List actions that only read, so that auditors have them too.
READING_ACTIONS = set()


def allowed(route):
    """Who may open it. Raises KeyError for a route that this table does not cover."""
    if route.name in PAGES or not route.model or route.page not in SEEING | CHANGING:
        who = PAGES[route.name]
    else:
        seeing, changing = MODELS[route.model._meta.label_lower]
        who = seeing if route.page in SEEING else changing
    # A page that names no row shows staff their own utility.
    is_generic = route.name.startswith("admin:") and not route.names_a_row
    return who | {"another utility's staff"} if is_generic and "administrator" in who else who


def writers(route):
    """Which of our staff may, at most, change something by posting to the route."""
    if route.name not in PAGES and route.page in SEEING:
        return MODELS[route.model._meta.label_lower][1]
    who = allowed(route) & STAFF
    return who & OFFICE if "auditor" in who else who
