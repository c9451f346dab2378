# Two pumps carry the flow and a third waits cold. A diesel generator backs up the mains.
# All figures are illustrative: they come from no real plant.
name: Pump station
time_unit: h
parameters:
  pump_life: 2500
  pump_repair: 48
  valve_delivery: 24
economics: {revenue: 180, service_cost: 45}
structure: pump and valve and (mains or generator)
crews: {fitters: 1, utility: unlimited}
components:
  pump:
    count: 3
    need: 2
    standby: cold
    switch_success: 0.98  # one start in fifty fails
    failure: {dist: weibull, shape: 1.8, mean: pump_life}
    repair: {dist: lognormal, mean: pump_repair, cv: 0.8}
    crew: fitters
  valve:
    failure: {mean: 30000}
    wait: {dist: uniform, low: valve_delivery/2, high: 3*valve_delivery/2}
    repair: {dist: deterministic, value: 4}
    crew: fitters
  mains:
    failure: {rate: 4/8760}
    repair: {dist: lognormal, mean: 3, cv: 1.5}
    crew: utility
  generator:
    failure: {mean: 4000}
    wait: {dist: uniform, low: 0, high: 168}  # a fault lies hidden until the weekly test
    repair: {dist: gamma, shape: 2, mean: 12}
    crew: fitters
    degrades: false
shocks:
  flood:
    arrival: {mean: 10*8760}
    wait: {dist: triangular, low: 6, mode: 12, high: 48}  # until the water falls
    repair: {dist: erlang, k: 3, mean: 60}
    crew: fitters
    renews: [pump]
