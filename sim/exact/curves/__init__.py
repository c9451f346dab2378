"""The methods behind `sim.exact.transient`."""
