"""The laws as checks. Each takes the life, and yields a sentence for whatever breaks it."""

from tests.lives.laws import closed_periods, fixed_charges, flex, heat, letters, money, verify

AFTER_EACH_STEP = [
    heat.heat_between_readings,
    heat.surcharges_are_earned,
    fixed_charges.days_billed_once,
    fixed_charges.capacity_charged_once,
    fixed_charges.no_advance_under_seal,
    money.accounts_follow_the_money,
    money.refunds_were_paid,
    money.credits_stay,
    money.debts_are_asked_for,
    flex.rebates_have_a_fee,
    letters.prices_have_a_letter,
    letters.indexed_prices_follow,
    letters.reminders_follow_sending,
    closed_periods.closed_days_get_no_entry,
]
AT_THE_END = [
    fixed_charges.all_days_billed,
    heat.heat_by_customer,
    money.advances_are_deducted,
    closed_periods.closed_reports_stay,
    verify.books_are_consistent,
    verify.findings_are_expected,
]
