"""What the readers did with each part of a file: used it as what, or skipped it and why."""
