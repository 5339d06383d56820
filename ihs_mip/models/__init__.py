"""The Pyomo formulations: building, solving and exporting them."""
