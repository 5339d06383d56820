"""Finding good designs for a proof to start from. No bound depends on this."""
