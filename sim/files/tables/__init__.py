"""Cells and titles, for every reader of tables. A value is handed on only if all of it is understood.

sheets.py                                     a `Table` from CSV or xlsx. Begin here
workbook.py, layout.py, number_formats.py     xlsx: its XML, its merged and hidden cells, and its formats
spaced_text.py                                cells that are separated by spaces
cells.py, titles.py                           what a cell or a title holds besides a plain value
columns.py, durations.py, dates.py            a column as numbers, as lengths of time, or as dates
spelled_times.py, time_units.py               times such as 1:30, and the spellings of units
"""
