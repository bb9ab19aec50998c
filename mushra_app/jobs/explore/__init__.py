"""The jobs behind the Explore tab."""
