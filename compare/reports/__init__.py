"""Showing results as tables, pictures and pages."""
