"""Paying out customers' credit with a pain.001 file.

Entry points: `credits.propose_refunds` and `credit_to_refund`, `refunding.create_refund_file` and
`take_back_refunds`. A single refund by hand is `billing.payments.assigning.refund`.
"""
