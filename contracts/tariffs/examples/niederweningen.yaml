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
indexation:
  base_date: 2009-07-01
  first_date: 2010-07-01
  note: Als Indexstand per 1. Juli gilt der Wert für Juni.
  formulas:
    capacity: P0 * L / L0
    energy: P0 * (0.75 * E / E0 + 0.25 * L / L0)
  indices:
    L: {series: lik-2005-12, base_value: 103.6, window: months, last_month: 6}
    # The sheet prints no base value, so it is the series' own for June 2009.
    E: {series: energieholz, window: months, last_month: 6}
  series:
    lik-2005-12:
      name: Landesindex der Konsumentenpreise
      base: Dezember 2005 = 100
      source: Bundesamt für Statistik
    energieholz:
      name: Energieholzpreis-Index
      base: September 2005 = 100
      source: Bundesamt für Statistik
