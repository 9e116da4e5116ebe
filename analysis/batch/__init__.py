"""Many days at once, on Dask: the engine under studies and replays."""
