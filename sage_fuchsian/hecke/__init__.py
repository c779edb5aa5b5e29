"""Hecke operators and CM points, as functions of a finished polygon. Private."""
