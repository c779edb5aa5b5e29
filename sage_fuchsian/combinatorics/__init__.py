"""Cycles, signatures, presentations and words, as functions of a side pairing. Private."""
