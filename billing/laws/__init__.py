"""The six laws that every contract's books keep, and the findings where they do not.

`checking.find_all` checks a utility, and `accepting.accept` takes a finding off the list.
"""
