"""The steps in a contract's life, with what each one costs."""
