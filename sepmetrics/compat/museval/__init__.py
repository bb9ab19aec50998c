"""museval 0.4, with its arguments, results and treatment of silence.

from sepmetrics.compat import museval
"""

from sepmetrics.compat.museval import metrics
from sepmetrics.compat.museval.arrays import evaluate
from sepmetrics.compat.museval.tracks import eval_dir, eval_mus_track

__all__ = ["eval_dir", "eval_mus_track", "evaluate", "metrics"]
