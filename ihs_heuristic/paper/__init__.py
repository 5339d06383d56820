"""The paper's heuristics, HMSA and HGA."""
