"""Plain columns of numbers in, Matplotlib figures out. Needs no display, and leaves pyplot's state alone."""

from sim.plots.layout import figure
from sim.plots.panels import Bars, Lines, Series

__all__ = ["Bars", "Lines", "Series", "figure"]
