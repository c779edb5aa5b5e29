"""Quaternion algebras, their orders and ideals, and the search for units. Private."""
