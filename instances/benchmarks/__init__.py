"""The standard networks by name: their files, fetching those, and their published optima."""
