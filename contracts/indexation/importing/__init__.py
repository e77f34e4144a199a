"""Index values from plain tables and from the statistics offices’ own files."""
