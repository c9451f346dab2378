# A made-up air separation unit that supplies a steelworks, with a tank of liquid oxygen as its backup.
name: Oxygen plant
time_unit: h
parameters: {cover: 12 hours}
demand: 600
demand_unit: t/day
economics:
  revenue: 2500
  repair_cost: 15000
  discount_rate: 0.08
  capital: 90e6 + 6000 * cover # each hour of cover costs 6,000 to build
  currency: EUR
crews: 2
tanks:
  liquid: {fed_by: compressor and cold_box and sieves, volume: 600 * cover, description: Liquid oxygen tank}
structure: liquid and vaporiser
components:
  compressor:
    description: Main air compressor
    capacity: 660
    failure: {dist: weibull, shape: 2, mean: 14 months}
    repair: {dist: lognormal, mean: 36, cv: 1}
    restores: 0.7
  cold_box:
    description: Cold box
    failure: {mean: 4 years}
    repair: {dist: lognormal, mean: 60, cv: 0.8}
    maintenance: {every: 5 years, duration: 10 days, cost: 400000}
  sieves:
    description: Molecular sieves
    failure: {mean: 8 months}
    repair: {dist: lognormal, mean: 8, cv: 1}
  vaporiser:
    description: Vaporiser
    failure: {mean: 3 years}
    repair: {dist: lognormal, mean: 4, cv: 0.5}
