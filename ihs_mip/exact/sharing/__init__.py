"""Sharing one proof among threads or the workers of a cluster, and keeping it in a file."""
