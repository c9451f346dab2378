# Format 1, with every key of a system and every family of distributions. Later versions must read it as it stands.
format: 1
name: Every key
time_unit: hours
parameters: {life: 2*base, base: 400}
economics: {revenue: 100, degraded_revenue: 60, idle_revenue: 5, service_cost: 10, down_cost: 30, crew_cost: 2, repair_cost: 7}
structure: pump and (mains or atleast(2, fan, belt, "feed valve"))
crews:
  fitters: {size: 2, policy: preempt_resume, cost: 3}
  electricians: 1
policy: priority
fails_in: [normal, degraded, idle]
duty:
  work: {dist: uniform, low: 6, high: 10}
  idle: {dist: triangular, low: 1, mode: 2, high: 6}
  works_in: [normal]
  after_repair: idle
components:
  pump:
    count: 3
    need: 2
    failure: {dist: weibull, shape: 2, mean: life}
    repair: {dist: lognormal, mean: 12, cv: 0.5, shift: 1}
    wait: {dist: deterministic, value: 2}
    crew: fitters
    priority: 1
    repair_cost: 50
    standby: 0.25
    switch_success: 0.95
    overhaul: {repair: {dist: erlang, k: 3, mean: 30}, wait: {rate: 1/4}, repair_cost: 400}
    renews: [belt]
    degrades: true
    fails_in: [normal, degraded]
  mains:
    failure: {dist: lomax, shape: 5, scale: 2000}
    repair: {dist: mixture, parts: [{mean: 1}, {dist: gamma, shape: 2, scale: 3}], weights: [0.8, 0.2]}
    crew: electricians
  fan:
    failure: {dist: phase_type, start: [1, 0], generator: [[-0.01, 0.01], [0, -0.02]]}
    repair: {dist: sum, parts: [{dist: exponential, mean: 2}, {dist: lognormal, mu: 0, sigma: 1}]}
    crew: fitters
    degrades: false
  belt:
    failure: {dist: scipy, family: uniform, arguments: {loc: 100, scale: 200}}
    repair: {dist: empirical, values: [1, 2, 6]}
    wait: {dist: empirical, file: waits.csv, column: wait, where: {part: belt}, unit: minutes, decimal: ".", encoding: utf-8}
    crew: fitters
  feed valve:
    failure: {dist: gumbel_hougaard, parts: [{mean: 900}, {mean: 900}], theta: 1, finish: first}
    repair: {dist: erlang, k: 2, rate: 0.5}
    crew: fitters
shocks:
  surge:
    arrival: {mean: 3000}
    strikes_in: [normal, idle]
    repair: {dist: gamma, mean: 5, cv: 0.5}
    wait: {dist: weibull, shape: 1, scale: 3}
    crew: electricians
    priority: -1
    repair_cost: 90
    renews: [fan]
    hits: {pump: 0.1}
