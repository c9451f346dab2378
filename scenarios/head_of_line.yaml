# Subsystem A (units in series) and subsystem B (2 out of 3) share one repair channel: first come, first served.
# A second failure in B replaces the repair under way by one repair of the whole subsystem. The environment
# strikes only while every unit works. Failure rates (f = f1 + f2) and prices are those of the head-of-line
# paper's example (see docs/validation.md); the lognormal repair times are illustrative.
name: Head-of-line repair channel
time_unit: h
parameters:
  f1: 0.0004  # failure rates of A's two units
  f2: 0.0006
  fb: 0.002  # failure rate of one unit of B
  fe: 0.003  # environmental failure rate
  repair_a: 20  # mean repair times
  repair_b: 40
  overhaul_b: 60
  repair_e: 10
  cv: 1  # standard deviation of a repair time over its mean
economics: {revenue: 2, service_cost: 1}
crews: 1
policy: fcfs
components:
  A1:
    failure: {rate: f1}
    repair: {dist: lognormal, mean: repair_a, cv: cv}
  A2:
    failure: {rate: f2}
    repair: {dist: lognormal, mean: repair_a, cv: cv}
  B:
    count: 3
    need: 2
    failure: {rate: fb}
    repair: {dist: lognormal, mean: repair_b, cv: cv}
    overhaul:
      repair: {dist: lognormal, mean: overhaul_b, cv: cv}
shocks:
  environment:
    arrival: {rate: fe}
    strikes_in: [normal]
    repair: {dist: lognormal, mean: repair_e, cv: cv}
