"""Running many methods on many cases: the runs, the workers and the journal."""
