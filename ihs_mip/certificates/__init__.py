"""Proofs as files: the search that writes one, and the checker, which imports nothing of ours."""
