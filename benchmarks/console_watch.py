"""What one refresh of the console's live pages costs the web process, with a million ratings.

python -m benchmarks.console_watch
"""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.load_subject import write_study
from benchmarks.scale import RATINGS_A_SUBJECT, fill
from benchmarks.timing import cpu_seconds, hardware
from harness.experimenters import Experimenter
from mushra_app.jobs.precision import MAX_RATINGS_AT_ONCE
from mushra_app.operations.precision import measure_widths
from mushra_app.storage.database import db
from mushra_app.web.app import create_app


def main() -> None:
    print(hardware())
    with tempfile.TemporaryDirectory(prefix="mushra-watch-") as scratch:
        folder = write_study(Path(scratch) / "study", items=10, seconds=0.5)
        for ratings in (MAX_RATINGS_AT_ONCE, 10**6):
            fill(data := Path(scratch) / str(ratings), folder, ratings)
            console = Experimenter(app := create_app(data))
            pages = {"studies": "", "overview": console.at(), "subjects": console.at("subjects/")}
            pages["results"] = console.at("results")
            costs = {name: cpu_seconds(partial(console.get, path)) for name, path in pages.items()}
            with app.app_context():
                costs["interval widths alone"] = cpu_seconds(partial(measure_widths, console.study()))
                db.engine.dispose()
            listed = ", ".join(f"{name} {1000 * seconds:.0f}" for name, seconds in costs.items())
            print(f"{ratings:,} ratings, {ratings // RATINGS_A_SUBJECT:,} subjects. CPU ms: {listed}")


if __name__ == "__main__":
    main()
