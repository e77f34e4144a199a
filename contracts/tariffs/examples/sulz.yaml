# Figures from Biomasse Nahwärme Sulz, Bestimmungen des Entgelts, valid from 1 January 2026.
format: 1
country: AT
key: sulz
name: Biomasse Nahwärme Sulz
energy_unit: per_mwh
energy_banding: graduated
prices:
  - valid_from: 2026-01-01
    capacity: 25.95
    energy:
      - {lower: 0, upper: 100, charged: 109.00}
      - {lower: 101, upper: 200, charged: 102.80}
      - {lower: 201, charged: 96.50}
    metering: 185.60
