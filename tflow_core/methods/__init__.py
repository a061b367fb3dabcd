"""Algorithms from the literature, as repaired in docs/methods.md."""
