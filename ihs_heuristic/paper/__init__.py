"""The paper's heuristics, HMSA and HGA, with their encoding and moves."""
