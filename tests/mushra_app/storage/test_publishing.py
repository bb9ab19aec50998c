import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from mushra_app.errors import MushraError
from mushra_app.storage import publishing
from mushra_app.storage.publishing import MeaningChanged, publish, serve_folder
from mushra_app.storage.studies import all_studies, frozen_folder, get_study, study_items
from mushra_app.studies.folder import open_study


def add_setting(lab, line):
    with (lab.folder / "study.yaml").open("a", encoding="utf-8") as file:
        file.write(line + "\n")


def serve(lab):
    with lab.app.app_context():
        return serve_folder(open_study(lab.folder))


def test_before_the_first_rating_a_change_replaces_the_study_and_keeps_its_link(lab):
    lab.taker().consent().to_trial()
    shutil.rmtree(lab.folder / "item2")
    study = serve(lab).study
    with lab.app.app_context():
        assert [item.name for item in study_items(study)] == ["item1"]
        assert list((lab.data / "studies").iterdir()) == [frozen_folder(study)]
    lab.taker().consent().finish()
    assert len(lab.rows()) == 3


def test_a_study_with_ratings_takes_a_title_but_no_change_of_meaning(lab):
    lab.taker().consent().to_trial().rate()
    rows = lab.rows()
    add_setting(lab, "title: Drums")
    assert serve(lab).study.title == "Drums"
    add_setting(lab, "repeats: 1")
    shutil.rmtree(lab.folder / "item2")
    served = serve(lab)
    assert "`repeats`, the audio" in served.warnings[0] and served.study.settings.repeats == 0
    assert lab.rows() == rows


def test_a_first_rating_during_the_preparation_stops_the_change(lab, monkeypatch):
    taker, freeze = lab.taker().consent().to_trial(), publishing.freeze

    def rate_meanwhile(*arguments, **options):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(taker.rate).result()
        return freeze(*arguments, **options)

    monkeypatch.setattr(publishing, "freeze", rate_meanwhile)
    add_setting(lab, "repeats: 1")
    with lab.app.app_context(), pytest.raises(MeaningChanged):
        publish(open_study(lab.folder))
    assert len(lab.rows()) == 3 and len(list((lab.data / "studies").iterdir())) == 1


def test_servers_that_publish_together_store_one_study(lab):
    add_setting(lab, "name: second")
    with ThreadPoolExecutor(3) as pool:
        keys = {each.study.key for each in pool.map(serve, [lab] * 3)}
    with lab.app.app_context():
        assert keys == {get_study("second").key}
        assert set((lab.data / "studies").iterdir()) == set(map(frozen_folder, all_studies()))


def test_lost_sounds_of_a_rated_study_are_not_made_anew(lab):
    lab.taker().consent().to_trial().rate()
    shutil.rmtree(lab.data / "studies")
    with pytest.raises(MushraError, match="Restore a backup"):
        serve(lab)


@pytest.mark.slow
def test_a_study_that_was_stored_with_the_interference_task_keeps_it_while_it_has_subjects(
    make_lab, monkeypatch
):
    lab = make_lab("anchors: []\nloudness: none\n")
    for path in lab.folder.glob("*/other.wav"):
        path.unlink()
    with monkeypatch.context() as first_release:
        first_release.setattr(publishing, "fit_to_audio", lambda folder: folder)
        before = serve(lab).study.folder
    lab.taker().consent().to_trial().rate()
    add_setting(lab, "title: Codecs")
    again = serve(lab)
    assert not again.warnings and again.study.folder == before and len(again.study.settings.tasks) == 4
    add_setting(lab, "name: second")
    new = serve(lab).study
    assert [task.name for task in new.settings.tasks] == ["overall", "target", "artifacts"]
    assert serve(lab).study.folder == new.folder
