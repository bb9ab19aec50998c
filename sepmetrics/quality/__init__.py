"""The quality score: how close an estimate sounds to its target, whatever its gain, delay and phase."""
