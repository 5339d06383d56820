"""Doing runs: the methods, one run of each kind, and the workers that share them."""
