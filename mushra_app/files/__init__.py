"""Handling any file that a user brings: its name, its encoding, and zips."""
