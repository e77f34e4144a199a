from tests.billing.reminders.conftest import blank_letters

__all__ = ["blank_letters"]
