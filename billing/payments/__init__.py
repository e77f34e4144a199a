"""Bank statements, payments, refunds and direct debits."""
