# Figures from Wärmeverbund Niederweningen, Tarifblatt of 1 July 2012.
format: 1
country: CH
key: niederweningen
name: Wärmeverbund Niederweningen
first_month: 6
split: degree_days
capacity_step: 0.05
energy_step: 0.1
prices:
  - {valid_from: 2009-07-01, capacity: 44.00, energy: 9.9}
