"""The arithmetic of a bill: exact numbers in, lines with workings out. No Django, no clock."""
