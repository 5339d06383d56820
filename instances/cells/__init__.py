"""The first stage of reading: from bytes to cells, and what a single cell means."""
