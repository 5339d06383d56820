"""One design under examination: reading it, verifying it, and taking it and its gap apart."""
