"""Attributes, descriptions and conflicts as records, and those records as plain text."""
