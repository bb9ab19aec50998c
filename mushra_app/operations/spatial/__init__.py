"""Binaural operations on files, shared by `mushra binaural` and the console's workbench."""
