# Format 1, with every key of a state diagram. Later versions must read it as it stands.
format: 1
name: Serviced machine
time_unit: days
parameters: {wear: 0.1}
economics: {revenue: 10, degraded_revenue: 6, idle_revenue: 1, service_cost: 2, down_cost: 3}
states: {worn: degraded, good: normal, broken: down}
start: good
clocks: {service: {dist: deterministic, value: 4}}
transitions:
  - {from: good, to: worn, rate: wear}
  - {from: worn, to: broken, rate: 5*wear, restart: [service]}
  - {from: worn, to: {good: 0.9, worn: 0.1}, clock: service, cost: 8}
  - {from: broken, to: good, clock: service, cost: 20}
