"""The crisp equivalent of a problem: the cost and the time of each route, as plain arrays."""
