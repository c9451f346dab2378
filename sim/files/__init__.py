"""Reading model files and repair logs, with errors that name the file and line."""

from sim.files.durations import read_durations
from sim.files.models import load

__all__ = ["load", "read_durations"]
