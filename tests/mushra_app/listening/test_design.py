from collections import Counter
from itertools import pairwise
from random import Random

from hypothesis import given
from hypothesis import strategies as st

from mushra_app.operations.subjects.design import choose_items, plan_task


@given(st.integers(1, 20), st.integers(1, 20), st.integers(1, 40), st.integers())
def test_subsets_stay_balanced(items, each, subjects, seed):
    assigned, random = Counter(dict.fromkeys(range(items), 0)), Random(seed)
    for _ in range(subjects):
        chosen = choose_items(assigned, each, random)
        assert len(set(chosen)) == min(each, items)
        assigned.update(chosen)
        assert max(assigned.values()) - min(assigned.values()) <= 1


@given(st.integers(3, 12), st.integers(0, 3), st.integers())
def test_every_item_comes_once_and_its_repeat_later_but_not_next(items, repeats, seed):
    trials = plan_task(dict.fromkeys(range(items), "abcd"), repeats, Random(seed))
    assert sorted(trial.item_id for trial in trials if not trial.repeat) == list(range(items))
    assert sum(trial.repeat for trial in trials) == repeats
    for place, trial in enumerate(trials):
        assert trial.repeat == sum(earlier.item_id == trial.item_id for earlier in trials[:place])
        assert sorted(trial.conditions) == list("abcd")
    assert all(first.item_id != second.item_id for first, second in pairwise(trials))


def test_no_item_or_sound_favours_a_place():
    firsts = [plan_task(dict.fromkeys(range(4), "abcd"), 0, Random(seed))[0] for seed in range(2000)]
    counts = Counter(trial.item_id for trial in firsts) + Counter(trial.conditions[0] for trial in firsts)
    assert len(counts) == 8 and all(430 < count < 570 for count in counts.values())
