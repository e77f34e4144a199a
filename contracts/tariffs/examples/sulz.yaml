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
indexation:
  base_date: 2026-01-01
  first_date: 2027-01-01
  note: >-
    Diese Formel ist eine Annahme. Das Preisblatt verweist für die Indexierung auf § 8 der
    Allgemeinen Geschäftsbedingungen und druckt die Formel nicht ab.
  formulas:
    capacity: P_prev * V / V_prev
    energy: P_prev * V / V_prev
    metering: P_prev * V / V_prev
  indices:
    # The last annual mean that is published before 1 January.
    V: {series: vpi-2020, window: annual_value, lag: 2}
  series:
    vpi-2020:
      name: Verbraucherpreisindex 2020
      base: 2020 = 100
      source: Statistik Austria
