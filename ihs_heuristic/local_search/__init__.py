"""Our own heuristic, `vns`: a variable neighbourhood search."""
