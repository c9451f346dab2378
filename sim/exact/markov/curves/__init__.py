"""The methods behind `sim.exact.markov.transient`."""
