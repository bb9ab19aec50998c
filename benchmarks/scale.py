"""The subject's pages with 100 items and with a million ratings, and the memory that an export takes.

python -m benchmarks.scale [--formats csv json zip xlsx mat]

The three servers are asked in turn, so that whatever else the machine does slows them alike.
"""

import argparse
import asyncio
import tempfile
from contextlib import ExitStack
from itertools import repeat
from pathlib import Path

import numpy as np
from sqlalchemy import func, insert, literal, select, update

from benchmarks.load_subject import Crowd, sit, write_study
from benchmarks.timing import hardware, run_measured
from harness.servers import MUSHRA, Server
from mushra_app.operations.subjects.enrolment import enrol, new_token
from mushra_app.operations.subjects.steps import steps_of
from mushra_app.storage.database import open_store, writing
from mushra_app.storage.models import Rating, Trial, now
from mushra_app.storage.publishing import publish
from mushra_app.studies.folder import open_study

KINDS = ("welcome", "enrolment", "page", "training", "trial", "sound", "draft", "save")
ROUNDS = 15
SOUNDS = 10
RATINGS_A_SUBJECT = 400


def fill(data: Path, folder: Path, ratings: int) -> None:
    """Publish a study of simulated subjects who have finished, with made-up scores."""
    with open_store(data, create=True):
        study = publish(open_study(folder)).study
        for _ in range(ratings // RATINGS_A_SUBJECT):
            subject = enrol(study, new_token())
            with writing(durable=False):
                subject.created_at = subject.finished_at = now().replace(year=2000, day=1)
                subject.reached = subject.place = len(steps_of(subject).all) - 1
        with writing() as session:
            session.execute(update(Trial).values(revision=1, seconds=45.0, submitted_at=now()))
            for place in range(SOUNDS):
                score = (Trial.id * 37 + place * 11) % 101
                rows = select(Trial.id, literal(place + 1), Trial.conditions[place].as_string(), score, 1)
                session.execute(
                    insert(Rating).from_select(["trial_id", "position", "condition", "score", "plays"], rows)
                )
            assert session.scalar(select(func.count()).select_from(Rating)) == ratings


async def visit(crowds: list[Crowd]) -> None:
    for seed in range(ROUNDS):
        for crowd in crowds:
            await sit(crowd, seed, trials=2 if seed else 100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--formats", nargs="*", default=["csv", "json"])
    formats = parser.parse_args().formats
    print(hardware())
    with tempfile.TemporaryDirectory(prefix="mushra-scale-") as scratch, ExitStack() as stack:
        root = Path(scratch)
        small, large = (write_study(root / f"{n}" / "study", items=n, seconds=0.5) for n in (10, 100))
        cases = {"10 items": (small, 0), "100 items": (large, 0), "1,000,000 ratings": (small, 10**6)}
        crowds = []
        for name, (folder, ratings) in cases.items():
            fill(root / name, folder, ratings)
            server = stack.enter_context(Server(root / name))
            crowds.append(Crowd(repeat(server.port), server.link.removeprefix(server.url), pace=float("inf")))
        asyncio.run(visit(crowds))
        print(f"{'Median ms':20}" + "".join(f"{kind:>10}" for kind in KINDS))
        for name, crowd in zip(cases, crowds, strict=True):
            print(f"{name:20}" + "".join(f"{1000 * np.median(crowd.tally.seconds[k]):10.1f}" for k in KINDS))

        few, many = (("--data", root / name) for name in ("10 items", "1,000,000 ratings"))
        print(f"The large database has {(many[1] / 'mushra.sqlite3').stat().st_size / 1e6:.0f} MB.")
        commands = {f".{each}": ("export", "study", "--out", root / f"out.{each}") for each in formats}
        for name, command in (commands | {"backup": ("backup", "--out", root / "backup.zip")}).items():
            base, usage = (run_measured([*MUSHRA, *command, *data]) for data in (few, many))
            print(
                f"{name}: {usage.wall_s:.1f} s, {usage.peak_mb:.0f} MB; with few ratings {base.peak_mb:.0f}"
            )


if __name__ == "__main__":
    main()
