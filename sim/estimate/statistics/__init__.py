"""Statistics that know nothing of models: `intervals.py` for means, ratios and proportions, and `percentiles.py`."""
