"""A planner's questions: what a design does, what it saves, and what one more hub would gain."""
