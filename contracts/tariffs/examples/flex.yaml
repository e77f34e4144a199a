# Figures from a Swiss utility's Tarifblatt with a Flex-Modell, valid from 1 January 2023.
# The sheet leaves the price per further metre and the return temperature limit to the utility.
format: 1
country: CH
key: flex
name: Fernwärme mit Flex-Modell
capacity_unit: per_kw_month
connection_method: per_kw
free_metres_per_kw: 1
offers_flex: true
operating_hours_limit: 2500
operating_hours_surcharge: 1.00
return_temperature_days: 30
return_temperature_surcharge: 0.50
prices:
  - valid_from: 2023-01-01
    capacity_minimum: 900
    connection_minimum: 6000
    capacity:
      - {upper: 50, charged: 13.65}
      - {lower: 51, upper: 300, charged: 12.62}
      - {lower: 301, charged: 11.59}
    energy:
      - {upper: 200000, charged: 8.83}
      - {lower: 200001, upper: 500000, charged: 8.16}
      - {lower: 500001, charged: 7.71}
    connection:
      - {upper: 50, charged: 357}
      - {lower: 51, upper: 300, charged: 336}
      - {lower: 301, charged: 314}
indexation:
  base_date: 2023-01-01
  first_date: 2024-01-01
  is_ceiling: true
  formulas:
    capacity: P0 * L / L0
    energy: P0 * (0.2 * L / L0 + 0.1 * G / G0 + 0.7 * H / H0)
  indices:
    L: {series: lik-2015-12, base_value: 100.6}
    G: {series: gas-typ-v, base_value: 8.67, factor: 100, unit: Rp./kWh}
    H: {series: holzschnitzel, base_value: 111.3, window: months, months: 13, last_month: 10}
  series:
    lik-2015-12:
      name: Landesindex der Konsumentenpreise
      base: Dezember 2015 = 100
      source: Bundesamt für Statistik
    gas-typ-v:
      name: Gas, Verbrauchstyp V
      unit: CHF/kWh
      source: Bundesamt für Statistik
    holzschnitzel:
      name: Holzschnitzelindex
      base: Dezember 2005 = 100
      source: Holzenergie Schweiz
