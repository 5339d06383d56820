"""The options of a problem, and which method supports which of them."""
