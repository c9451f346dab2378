"""One self-contained HTML page about a model."""

from sim.report.page import Report, report

__all__ = ["Report", "report"]
