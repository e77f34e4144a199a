"""Whole lives of a connection, lived through the operations and checked against the six laws.

`running.live` lives one, `test_lives.py` a few for CI, and `python -m tests.lives` thousands.
"""
