"""Running an experiment's batches.

stopping.py             sizes the rounds of batches
runners.py              chooses where they run: here, by `batches.py`, or on Dask
cluster.py, remote.py   Dask's client side and worker side
notebook.py             the progress bar of a notebook
"""
