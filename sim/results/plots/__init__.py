"""Plain columns of numbers in, Matplotlib figures out. Needs no display, and leaves pyplot's state alone."""

from sim.results.plots.layout import figure
from sim.results.plots.panels import Bars, Histogram, Lines, Series, Steps

__all__ = ["Bars", "Histogram", "Lines", "Series", "Steps", "figure"]
