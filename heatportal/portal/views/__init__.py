"""The pages. Each parses its input, calls one operation and presents the result."""
