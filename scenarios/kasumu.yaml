# R. A. Kasumu, "Reliability of system with dependent units", Aplikace matematiky 30 (1985).
# Each inspection finds at most one of five units failed, and replaces it; which one depends on the last finding.
# Units 1 to 3 are essential. The matrix is that of the paper's example.
name: Kasumu's dependent units
parameters:
  t: 1  # time between inspections
states:
  all_working: normal
  unit1: down
  unit2: down
  unit3: down
  unit4: degraded
  unit5: degraded
inspection:
  interval: t
  matrix:
    - [0.8, 0, 0, 0, 0.1, 0.1]
    - [0.5, 0, 0.1, 0, 0.2, 0.2]
    - [0.6, 0.1, 0, 0.1, 0.1, 0.1]
    - [0.6, 0.1, 0.1, 0, 0.1, 0.1]
    - [0.6, 0.1, 0.1, 0.1, 0, 0.1]
    - [0.5, 0.1, 0.1, 0.1, 0.2, 0]
