"""Forms on a totally definite algebra, as a source of Hecke operators (Dembélé and Voight)."""
