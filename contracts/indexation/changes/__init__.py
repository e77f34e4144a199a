"""No price changes without a letter, however the change or the contract came about.

`entering` takes prices entered by hand, `arrivals.catch_up` contracts that come after a decision,
and `chains.copy_chain` an individual price that passes on. `typed_dates` moves indexed prices
beside typed ones, and `undated` guards the charges that have no date. `untold` lists what is still
amiss, and `fixing.fix_prices` puts it right.
"""
