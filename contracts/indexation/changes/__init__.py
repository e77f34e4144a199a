"""No price changes without a letter, however the change or the contract came about.

`entering` takes prices entered by hand, `arrivals.catch_up` contracts that come after a decision,
and `chains.copy_chain` an individual price that passes on. `untold` lists what is still amiss,
and `fixing.fix_prices` puts it right.
"""
