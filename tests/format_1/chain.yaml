# Format 1, with every key of an inspection chain. Later versions must read it as it stands.
format: 1
name: Inspected weld
time_unit: weeks
parameters: {p: 0.25}
economics: {revenue: 10, degraded_revenue: 6, idle_revenue: 1, service_cost: 2, down_cost: 3}
states: {failed: down, sound: normal}
start: sound
inspection:
  interval: 2
  matrix: [[0, 1], [p, 1 - p]]
