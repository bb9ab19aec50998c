"""The mixed model beside R's lmerTest: python -m benchmarks.analysis_mixed

It needs `Rscript` with lmerTest (on Debian, r-cran-lmertest). It times both on `speech-codec`, and compares
their results on ragged parts of the public ratings, where variances are often zero.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from analysis import mixed_model
from analysis.ratings import hidden_rows
from benchmarks.timing import cpu_seconds, hardware, report_ratio, shared_data
from harness.nulls import DESIGNS, real_cubes, table

FITS_FOR_EACH_DESIGN = 5
# The pairs are in the order of `mixed_model`. The time is that of the fit alone, without the tests.
SCRIPT = """
suppressMessages(library(lmerTest))
folder <- commandArgs(TRUE)[1]
form <- score ~ 0 + condition + (1|subject) + (1|item) + (1|subject:condition) + (1|item:condition) +
  (1|subject:item)
codec <- read.csv(file.path(folder, "codec.csv"))
cat(min(replicate(4, sum(system.time(lme4::lmer(form, codec))[1:2]))))
ragged <- read.csv(file.path(folder, "ragged.csv"))
control <- lmerControl("bobyqa", check.nobs.vs.nlev = "ignore", check.nobs.vs.nRE = "ignore")
rows <- lapply(split(ragged, ragged$task), function(part) {
  fit <- suppressMessages(lmer(form, part, control = control))
  unit <- diag(length(fixef(fit)))
  pairs <- combn(nrow(unit), 2)
  contest(fit, unit[pairs[1, ], ] - unit[pairs[2, ], ], joint = FALSE)[1:3]
})
write.csv(do.call(rbind, rows), file.path(folder, "pairs.csv"), row.names = FALSE)
"""


def ragged_parts() -> pd.DataFrame:
    """Each is a task of its own."""
    rng, cubes, parts = np.random.default_rng(0), real_cubes(shared_data()), []
    for number, design in enumerate(FITS_FOR_EACH_DESIGN * list(DESIGNS.values())):
        cube = rng.permutation(cubes[number // len(DESIGNS) % len(cubes)])[: rng.integers(6, 13), :1, :8, :4]
        parts.append(table(cube, *design(cube.shape, rng)).assign(task=f"part{number:02}"))
    return pd.concat(parts)


def main() -> int:
    if not shutil.which("Rscript"):
        raise SystemExit("There is no Rscript. Install R and lmerTest.")
    print(hardware())
    codec, ragged = pd.read_csv(shared_data() / "speech-codec" / "ratings.csv"), ragged_parts()
    codec = codec[~hidden_rows(codec)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        codec.to_csv(folder / "codec.csv", index=False)
        ragged.to_csv(folder / "ragged.csv", index=False)
        (folder / "peer.R").write_text(SCRIPT, encoding="utf-8")
        done = subprocess.run(["Rscript", folder / "peer.R", folder], check=True, stdout=subprocess.PIPE)
        theirs = pd.read_csv(folder / "pairs.csv").set_axis(["difference", "se", "df"], axis=1)
    fast = report_ratio(
        "speech-codec", cpu_seconds(lambda: mixed_model(codec)), "lmer", float(done.stdout), 1
    )
    model = mixed_model(ragged)
    gaps = (model.pairs[["se", "df"]] / theirs[["se", "df"]] - 1).abs()
    gaps["difference"] = (model.pairs["difference"] - theirs["difference"]).abs()
    worst = gaps.fillna(np.inf).groupby(model.pairs["task"]).max()
    print(
        f"{len(worst)} ragged parts, {(model.variances.iloc[:, -6:] == 0).any(axis=1).sum()} with a "
        f"variance at zero: differences agree to {worst['difference'].max():.1g}, standard errors to "
        f"{worst['se'].max():.2%} and degrees of freedom to {worst['df'].max():.2%}."
    )
    return 0 if fast and (worst <= 0.01).all(axis=None) else 1


if __name__ == "__main__":
    sys.exit(main())
