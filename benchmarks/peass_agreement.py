"""PEASS against what the MATLAB toolbox wrote: `python -m benchmarks.peass_agreement`."""

import numpy as np

from benchmarks.timing import shared_data
from harness.matlab import example_correlations, score_differences


def main() -> None:
    for name, correlation in example_correlations(shared_data()).items():
        print(f"example {name}: correlation {correlation:.7f}")
    for study in ("singing", "stereo"):
        for name, values in score_differences(shared_data() / study).items():
            print(
                f"{study} {name}, {len(values)} estimates: absolute difference "
                f"mean {np.mean(values):.2f}, median {np.median(values):.2f}, largest {max(values):.2f}"
            )


if __name__ == "__main__":
    main()
