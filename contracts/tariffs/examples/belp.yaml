# Figures from Energie Belp AG, Preisblatt Nahwärmeversorgung Dorf 2023.
format: 1
country: CH
key: belp
name: Nahwärme Belp Dorf
capacity_step: 0.05
energy_step: 0.1
connection_method: table
allows_sealing: true
prices:
  - {valid_from: 2016-01-01, capacity: 30.50, energy: 12.5}
  - {valid_from: 2022-01-01, capacity: 30.45, energy: 12.5}
  - valid_from: 2023-01-01
    capacity: 33.85
    energy: 13.9
    connection:
      - {upper: 5, charged: 20100}
      - {upper: 10, charged: 20700}
      - {upper: 15, charged: 22400}
      - {upper: 20, charged: 23700}
      - {upper: 25, charged: 27000}
      - {upper: 30, charged: 31000}
      - {upper: 35, charged: 35000}
      - {upper: 40, charged: 40000}
      - {upper: 45, charged: 44000}
      - {upper: 50, charged: 48700}
      - {upper: 55, charged: 53200}
      - {upper: 60, charged: 57700}
      - {upper: 65, charged: 61900}
      - {upper: 70, charged: 66200}
      - {upper: 75, charged: 70300}
      - {upper: 80, charged: 74400}
      - {upper: 85, charged: 78300}
      - {upper: 90, charged: 82300}
      - {upper: 95, charged: 84700}
      - {upper: 100, charged: 87000}
      - {upper: 110, charged: 90000}
      - {upper: 120, charged: 91000}
      - {upper: 130, charged: 92000}
      - {upper: 140, charged: 93000}
      - {upper: 150, charged: 94000}
      - {upper: 160, charged: 95000}
      - {upper: 170, charged: 96000}
      - {upper: 180, charged: 97000}
      - {upper: 190, charged: 98000}
      - {upper: 200, charged: 99000}
      - {upper: 220, charged: 100400}
      - {upper: 240, charged: 101800}
      - {upper: 260, charged: 102800}
      - {upper: 280, charged: 103800}
      - {upper: 300, charged: 104600}
      - {upper: 320, charged: 105200}
indexation:
  base_date: 2016-01-01
  first_date: 2017-01-01
  formulas:
    capacity: P0 * H / H0
    energy: P0 * H / H0
  indices:
    H: {series: holzschnitzel, base_value: 115.0, window: months, last_month: 6}
  series:
    holzschnitzel:
      name: Holzschnitzelindex
      base: Dezember 2005 = 100
      source: Holzenergie Schweiz
