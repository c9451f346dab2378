# A. K. Govil and S. Kumar, "On the behaviour of an intermittently working system with three types of components",
# Aplikace matematiky 16 (1971). The system works and idles by turns, fails only at normal efficiency, and is
# idle after every repair. The numbers are those of the paper's example.
name: Govil and Kumar's intermittent system
parameters:
  lam1: 1  # failure rates of the classes L1, L2 and L3
  lam2: 3
  lam3: 2
  alpha1: 1  # rates at which the wait for repair ends
  alpha3: 1
  mu1: 1  # repair rates
  mu2: 1
  mu3: 1
  alpha: 1  # rate of going idle
  beta: 1  # rate of recall
  K: 1  # units in L3
structure: L1 and L3  # a failure in L2 only reduces efficiency
fails_in: [normal]
duty:
  work: {rate: alpha}
  idle: {rate: beta}
  works_in: [normal]
  after_repair: idle
components:
  L1:
    failure: {rate: lam1}
    wait: {rate: alpha1}
    repair: {rate: mu1}
  L2:
    failure: {rate: lam2}
    repair: {rate: mu2}
  L3:  # cold standby, repaired only when the last unit has failed
    count: K
    need: 1
    standby: cold
    degrades: false
    failure: {rate: lam3}
    overhaul:
      wait: {rate: alpha3}
      repair: {rate: mu3}
