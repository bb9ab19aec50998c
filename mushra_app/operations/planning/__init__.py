"""How many subjects and items a test needs, from a pilot or from typical variances."""
