"""Files that hold a whole network. Each layout has its own reader."""
