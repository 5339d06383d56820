"""Fuzzy random numbers, their random centres, and the paper's Theorems 1 and 2."""
