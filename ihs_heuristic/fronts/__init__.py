"""Heuristics that search for the whole Pareto front, and return many designs."""
