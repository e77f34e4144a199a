"""Reading camt files and importing their transactions."""
