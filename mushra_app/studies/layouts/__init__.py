"""Recognising which files are references, sources, mixtures and estimates, however they are laid out."""
