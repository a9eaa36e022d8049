"""Carries the engine's jobs over Dask. It knows nothing of what they hold."""
