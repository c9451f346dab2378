"""Cells and titles, for every reader of tables. A value is handed on only if all of it is understood."""
