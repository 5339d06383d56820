"""The second stage of reading: from cells to matrices, and to values for each node."""
