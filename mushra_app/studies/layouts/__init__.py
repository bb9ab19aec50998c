"""Recognising which files are references, other sources, mixtures and estimates, however they are laid out."""
