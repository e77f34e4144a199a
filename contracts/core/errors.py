class Refusal(Exception):
    """An operation declined, and saved nothing. The translated message names cause and place."""
