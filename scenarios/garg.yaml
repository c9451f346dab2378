# R. C. Garg, "Dependability of a complex system with general repair time distributions".
# Components in series; any failure stops the system, and nothing else fails until it is repaired.
# The paper gives no numbers, so these are illustrative.
name: Garg's series system
time_unit: h
parameters:
  lam1: 0.004  # failure rates
  lam2: 0.012
  lam3: 0.024
  m1: 15  # mean repair times
  m2: 7
  m3: 4
components:
  first:
    failure: {rate: lam1}
    repair: {dist: lognormal, mean: m1, cv: 1}
  second:
    failure: {rate: lam2}
    repair: {dist: weibull, shape: 2, mean: m2}
  third:
    failure: {rate: lam3}
    repair: {dist: erlang, k: 3, mean: m3}
