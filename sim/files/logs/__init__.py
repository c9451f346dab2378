"""Maintenance logs: what their rows mean, and the signs that they mean something else.

log_options.py, selection.py, bad_rows.py     which rows and columns are taken
observations.py                               what the rows say of each time. Begin here
timestamps.py, work_orders.py                 starts and ends, and each asset's history
order_kinds.py, marked_orders.py              orders that are no failures
unnamed_columns.py, other_shapes.py, meters.py, shared_stops.py, spellings.py   the warnings
remedies.py                                   options as a warning spells them out
"""
