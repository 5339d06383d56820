"""Many methods on many cases: the plan, the journal, tuning and the paper's experiments."""
