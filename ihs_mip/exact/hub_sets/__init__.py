"""A search through all sets of hubs, for one mode on each hub link and a small p."""
