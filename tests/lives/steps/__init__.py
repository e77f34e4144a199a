"""What staff and customers do. A step takes the life, calls `life.do`, then updates the model."""

from tests.lives.steps import flex, invoices, meters, money, prices, supply

# How often each is drawn.
WEIGHTS = {
    meters.read: 2,
    meters.read_nearby: 1,
    meters.estimate: 1,
    meters.exchange_meter: 2,
    supply.move: 2,
    supply.move_out: 1,
    supply.move_in: 8,
    supply.change_tariff: 2,
    supply.change_capacity: 2,
    supply.seal: 4,
    supply.unseal: 4,
    flex.buy_flex: 2,
    flex.invoice_fees: 1,
    flex.waive_surcharge: 1,
    prices.adjust_prices: 2,
    prices.waive_adjustment: 1,
    prices.take_back_adjustment: 1,
    prices.agree_price: 1,
    prices.send_letters: 1,
    invoices.set_advances: 1,
    invoices.issue_advances: 6,
    invoices.bill: 10,
    invoices.cancel: 4,
    invoices.bill_again: 2,
    invoices.send: 4,
    money.pay: 9,
    money.return_payment: 3,
    money.write_off: 4,
    money.undo_booking: 2,
    money.refund: 5,
    money.remind: 5,
    money.close_books: 2,
}
