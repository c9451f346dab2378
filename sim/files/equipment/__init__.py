"""Equipment lists: a sheet with a row for each component becomes a system.

imported.py           `import_equipment`, and its account of how the sheet was understood. Begin here
titles.py, rows.py    what the columns mean, and one row as the keys of a component
doubts.py             rows that can be read, but may mean something else
assembly.py           the components, the crews and the structure put together
"""

from sim.files.equipment.imported import import_equipment

__all__ = ["import_equipment"]
