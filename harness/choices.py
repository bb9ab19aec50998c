"""Simulated judgements between two sounds, in which subjects and items have leanings of their own."""

from itertools import combinations

import numpy as np
import pandas as pd


def simulate_choices(strengths, subjects, items, seed, *, spread=0.0, share=1.0, grades=1):
    """`strengths` are the conditions' log odds, and `share` is the part of all trials that is presented."""
    rng, names = np.random.default_rng(seed), list(strengths)
    leaning = sum(
        rng.normal(0, spread, shape) for shape in ((subjects, 1, len(names)), (1, items, len(names)))
    )
    value = leaning + list(strengths.values())
    pairs = np.array(list(combinations(range(len(names)), 2)))
    subject, item, pair = np.nonzero(rng.random((subjects, items, len(pairs))) < share)
    a, b = rng.permuted(pairs[pair], axis=1).T
    lead = value[subject, item, a] - value[subject, item, b] + rng.logistic(size=len(a))
    return pd.DataFrame(
        {"subject": subject.astype(str), "task": "better", "item": item.astype(str)}
        | {"condition": np.take(names, a), "versus": np.take(names, b), "method": "pair", "simulated": True}
        | {"score": np.sign(lead) if grades == 1 else lead.round().clip(-grades, grades)}
    )
