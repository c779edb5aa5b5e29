"""The kinds of group, one in each file. Private; the public classes are unknown here."""
