"""The regions of multiple allocation, in which only the hubs are to be chosen."""
