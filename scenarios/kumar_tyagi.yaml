# S. Kumar and A. Tyagi, "Evaluation of some reliability parameters of a three state repairable system
# with environmental failure". A minor failure degrades the system. A major or environmental failure stops it,
# ends any minor repair under way, and its own repair leaves everything as new.
# The failure rates are the paper's; the repair times are illustrative.
name: Kumar and Tyagi's three-state system
time_unit: h
parameters:
  lam: 0.01  # minor failure rate
  mu: 0.02  # major failure rate
  gamma: 0.03  # environmental failure rate
  delta: 0.25  # environmental repair rate
  minor_repair: 12  # mean repair times
  major_repair: 10
structure: major  # the minor part is not essential
components:
  minor:
    failure: {rate: lam}
    repair: {dist: erlang, k: 2, mean: minor_repair}
  major:
    failure: {rate: mu}
    repair: {dist: weibull, shape: 2, mean: major_repair}
    renews: [minor]
shocks:
  environment:
    arrival: {rate: gamma}
    repair: {rate: delta}
    renews: [minor]
