"""Interrupts, threads, and the memory of the lists of geodesics and of short elements."""

TRIALS = {}
