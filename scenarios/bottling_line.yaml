# A line that runs in batches and stands idle between them. One technician looks after all of it.
# All figures are illustrative: they come from no real plant.
name: Bottling line
time_unit: h
parameters:
  batch: 14
  changeover: 4
economics: {revenue: 900, service_cost: 520}
crews: 1
policy: fcfs
duty:
  work: {dist: gamma, shape: 8, mean: batch}
  idle: {dist: uniform, low: changeover/2, high: 3*changeover/2}
components:
  filler_head:
    count: 12
    need: 10
    failure: {dist: weibull, shape: 1.4, mean: 500}
    repair: {dist: lognormal, mean: 5, cv: 0.6}
    overhaul:  # with three heads out, the whole carousel is rebuilt
      wait: {dist: deterministic, value: 1}
      repair: {dist: erlang, k: 4, mean: 10}
    priority: 1
  capper:
    failure: {mean: 120}
    repair: {dist: empirical, values: [0.2, 0.25, 0.3, 0.3, 0.4, 0.5, 0.5, 0.75, 1, 1.5, 3]}
  labeller:
    count: 2
    need: 1
    standby: cold
    failure: {mean: 90}
    repair: {dist: sum, parts: [{mean: 0.5}, {dist: weibull, shape: 2, mean: 2.5}]}  # find the fault, then mend it
    priority: 2
  conveyor:
    failure: {dist: weibull, shape: 2.5, scale: 1400, shift: 200}
    repair:  # belt and gearbox are worked on together, and a bad failure delays both
      dist: gumbel_hougaard
      theta: 2
      finish: last
      parts: [{dist: lognormal, mean: 3, cv: 0.5}, {mean: 2}]
    renews: [capper]
shocks:
  glass_breakage:
    arrival: {mean: 300}
    repair: {dist: triangular, low: 0.5, mode: 1, high: 2.5}
