"""Algebras, orders, areas and the search for units. Private, and the only caller of PARI."""
