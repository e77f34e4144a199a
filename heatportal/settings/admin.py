"""The look and behaviour of the staff admin."""

UNFOLD = {"SITE_TITLE": "Heatportal", "SITE_HEADER": "Heatportal"}

# Reverting would get round the rules on what has been billed.
SIMPLE_HISTORY_REVERT_DISABLED = True
SIMPLE_HISTORY_FILEFIELD_TO_CHARFIELD = True
