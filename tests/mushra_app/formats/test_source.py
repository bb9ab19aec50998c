import click
import pandas as pd
import pytest
from click.testing import CliRunner

from mushra_app.commands import main
from mushra_app.commands.released import ratings_options
from mushra_app.errors import MushraError
from mushra_app.formats.export import SUFFIXES
from mushra_app.formats.naming import Naming
from mushra_app.formats.source import load_ratings
from mushra_app.operations.subjects.enrolment import enrol, new_token
from mushra_app.operations.subjects.roster import exclude
from mushra_app.storage.database import db, open_store
from mushra_app.storage.models import Rating, Trial
from mushra_app.storage.publishing import publish
from mushra_app.studies.folder import open_study
from mushra_app.studies.settings import Settings


@pytest.fixture(scope="module")
def data(tmp_path_factory, frozen_folder):
    """A data folder in which one excluded subject has rated every trial of `rated`, and nobody `new`."""
    folder = tmp_path_factory.mktemp("data")
    with open_store(folder, create=True):
        for name in ("new", "rated"):
            settings = Settings(name=name, title="A title", loudness="none")
            study = publish(open_study(frozen_folder, settings=settings)).study
        subject = enrol(study, new_token(), "007")
        for trial in db.session.query(Trial).all():
            for position, condition in enumerate(trial.conditions, 1):
                trial.ratings.append(Rating(condition=condition, position=position, score=position, plays=1))
        db.session.commit()
        exclude(subject, "no")
    return folder


def test_a_stored_study_brings_its_folder_and_exclusions(data):
    ratings = load_ratings("rated", data)
    assert (ratings.title, ratings.scale, len(ratings.table)) == ("A title", (0, 100), 12)
    assert list(ratings.exclusions.values()) == ["no"]
    with ratings.study_folder() as folder:
        assert {*open_study(folder).items[0].estimates, "reference", "anchor_lp35"} == {
            *ratings.table.condition
        }


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_export_reads_as_the_study_does(data, tmp_path, suffix):
    out = tmp_path / f"out{suffix}"
    assert (
        CliRunner().invoke(main, ["export", "rated", "--out", str(out), "--data", str(data)]).exit_code == 0
    )
    stored, exported = (
        load_ratings(source, data).table.sort_values(["task", "condition"], ignore_index=True)
        for source in ("rated", out)
    )
    pd.testing.assert_frame_equal(exported, stored)


@pytest.mark.parametrize(
    ("source", "message"),
    [("new", "no ratings yet"), ("ratde", "is not a file.*rated"), ("gone.csv", "gone.csv does not exist")],
)
def test_a_source_with_nothing_to_read(data, source, message):
    with pytest.raises(MushraError, match=message):
        load_ratings(source, data)


def test_the_options_arrive_as_one_value():
    @click.command()
    @ratings_options
    @click.option("--scale-up", is_flag=True)
    def command(naming, scale_up):
        return naming, scale_up

    arguments = "--score-column Note --anchor a --anchor b=lp70 --scale -3 3 --scale-up"
    assert command.main(arguments.split(), standalone_mode=False) == (
        Naming(score="Note", anchors=("a", "b=lp70"), scale=(-3, 3)),
        True,
    )
