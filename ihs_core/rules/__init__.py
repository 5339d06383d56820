"""A user's own rules: how they are stated, and the linear rows that they stand for."""
