"""One letter with one payment part for several invoices of a customer who has chosen that.

Entry points: `choosing.choose_combining`, and `dues` for what is still open. Sending and payments
find this package through `letters.Combiner` and `references.find_combined`, which `apps` registers.
"""
