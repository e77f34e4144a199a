"""The checks of the laws. Each takes a `Scope`, changes nothing and yields findings."""
