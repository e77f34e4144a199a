"""One reader for every CSV or spreadsheet that users bring."""
