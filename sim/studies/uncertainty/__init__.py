"""The range of a model's measures that follows from its uncertain inputs.

run.py        `uncertainty`: rounds of draws, until the figures are known well enough. Begin here
inputs.py     the draws, and the model that each stands for
answers.py    each draw's measures, in batches for threads or a cluster; simulation.py simulates one draw
planning.py   which method answers each measure, and with how much work in a draw
figures.py    the mean, the percentiles and the chance, with the noise of simulation taken out
shares.py     each input's share of the variance
outcome.py    the tables, sentences, warnings and plot
"""

from sim.studies.uncertainty.run import uncertainty

__all__ = ["uncertainty"]
