"""The price sheet (Preisblatt) of a tariff on a date."""
