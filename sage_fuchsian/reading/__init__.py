"""Numbers, points, matrices and ideals as people type them. Private."""
