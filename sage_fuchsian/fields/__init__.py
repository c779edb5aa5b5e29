"""Number fields, their places, units and square classes, and the guard round PARI. Private."""
