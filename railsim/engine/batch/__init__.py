"""Many sessions of one scenario in fast time, on this machine's cores or on a Dask cluster.

A session depends only on its inputs and its seed, so it is the same wherever it runs.
"""
