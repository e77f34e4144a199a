from contracts.networks.models import Utility


def lock_books(utility: Utility) -> None:
    """Wait for other writers to this utility's books, until the transaction ends.

    One lock for all of them cannot deadlock. SQLite has one writer at a time anyway.
    """
    list(Utility.objects.select_for_update(no_key=True).filter(pk=utility.pk).values_list("pk"))
