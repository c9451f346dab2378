"""One self-contained HTML page about a model.

page.py, templates/                  `report`, and the page itself. Begin here
runs.py, outcome.py                  the runs behind a page, and their results
summary.py, life.py, decisions.py    the first page: in the long run, over a plant's life, and its actions and range
causes.py, findings.py               breakdowns as bars, and tables of measures
charts.py, axes.py, trend.py         charts
assumptions.py, parts.py             the model in sentences, and in tables
words.py, inputs.py                  numbers and times in words, and inputs as they were typed
blocks.py, states.py, drawing.py     diagrams
timeline.py                          one history
"""

from sim.report.page import Report, report

__all__ = ["Report", "report"]
