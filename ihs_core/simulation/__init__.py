"""Fuzzy random simulation of a design: the paper's Algorithms 1 and 2."""
