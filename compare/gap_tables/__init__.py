"""What a study found: its tables, tests and pictures, in each file format."""
