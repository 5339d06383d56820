"""What a study of fronts found: its indicators, tables and pictures."""
