"""`python -m sim` is the `repairsim` command."""

import sys

from sim.cli import launch

if __name__ == "__main__":
    sys.exit(launch())
