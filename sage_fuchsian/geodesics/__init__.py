"""Closed geodesics and their lengths, as functions of a finished polygon. Private."""
