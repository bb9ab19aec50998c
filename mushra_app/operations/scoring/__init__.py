"""Scoring audio files: finding the work, sharing it out, remembering results, and the scores table."""
