"""A problem outside this process: as a file for other programs, and as a fingerprint."""
