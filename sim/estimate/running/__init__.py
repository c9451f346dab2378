"""`stopping.py` sizes rounds of batches. `batches.py` runs them here, and `cluster.py` with `remote.py` on Dask."""
