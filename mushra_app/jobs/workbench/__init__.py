"""The jobs behind the binaural workbench."""
