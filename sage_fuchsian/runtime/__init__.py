"""Limits, progress, threads and the notebook extension. Private; it knows no mathematics."""
