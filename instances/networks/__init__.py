"""The last stage of reading: from tables to a network."""
