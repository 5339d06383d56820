"""What follows from an allocation: its best modes or routes, its joint time and its loads."""
