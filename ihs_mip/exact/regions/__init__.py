"""Branch and bound over regions of allocations and times. It proves any problem."""
