# Power reaches the racks along two paths with a tie between them: a bridge. Cooling needs two of three sources.
# All figures are illustrative: they come from no real plant.
name: Server room
time_unit: h
parameters:
  call_out: 4
structure: >-
  ((ups_a and board_a) or (ups_b and board_b) or (ups_a and tie and board_b) or (ups_b and tie and board_a))
  and atleast(2, chiller_1, chiller_2, dry_cooler) and air_handler
fails_in: [normal, degraded, down]  # the plant stays energised through an outage
crews:
  electricians: {size: 1, policy: preempt_resume}
  mechanics: {size: 1, policy: priority}
components:
  ups_a: &ups
    failure: {mean: 9000}
    wait: {dist: deterministic, value: call_out}
    repair: {dist: lognormal, mean: 20, cv: 1.2}
    crew: electricians
    priority: 1
  ups_b: *ups
  board_a: &board
    failure: {mean: 40000}
    wait: {dist: deterministic, value: call_out}
    repair: {dist: gamma, shape: 3, mean: 10}
    crew: electricians
  board_b: *board
  tie:
    failure: {mean: 20000}
    repair: {mean: 30}
    crew: electricians
    priority: 2
  chiller_1: &chiller
    failure: {dist: weibull, shape: 1.5, mean: 3000}
    wait: {dist: deterministic, value: call_out}
    repair:  # usually a reset or a sensor, sometimes a compressor
      dist: mixture
      weights: [0.85, 0.15]
      parts: [{dist: lognormal, mean: 6, cv: 0.7}, {dist: lognormal, mean: 120, cv: 0.5}]
    crew: mechanics
  chiller_2: *chiller
  dry_cooler:
    failure: {mean: 6000}
    repair: {dist: triangular, low: 2, mode: 6, high: 24}
    crew: mechanics
    priority: 1
  air_handler:
    count: 4
    need: 3
    standby: 0.3  # the spare turns slowly, and ages at 30% of the full speed
    failure: {dist: weibull, shape: 2, mean: 5000}
    repair: {dist: lognormal, mean: 12, cv: 0.6}
    crew: mechanics
    priority: 2
  monitoring:  # not in the structure, so its loss only degrades
    failure: {mean: 8000}
    repair: {mean: 6}
    crew: electricians
    priority: 3
shocks:
  surge:  # a common cause
    arrival: {rate: 2/8760}
    hits: {ups_a: 0.2, ups_b: 0.2, monitoring: 0.5}
