"""Jobs that make or change a study."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.jobs.layout import study_root, webmushra_configs
from mushra_app.jobs.lifecycle import note_prepared
from mushra_app.jobs.messages import without_paths
from mushra_app.jobs.reading import review
from mushra_app.jobs.run import Outcome, Run
from mushra_app.operations.lifecycle import UPLOADED, copy_study, drop_upload, free_name, study_from
from mushra_app.storage.database import open_store
from mushra_app.storage.flac_files import encode_study
from mushra_app.storage.publishing import publish
from mushra_app.storage.studies import find_study, get_study, source_folder
from mushra_app.studies.check import check_folder
from mushra_app.studies.folder import open_study
from mushra_app.studies.presets import preset_text
from mushra_app.studies.settings import Settings
from mushra_app.studies.settings_file import FILE_NAME, read_settings_text, settings_path
from mushra_app.studies.starter import starter_text


def create(run: Run) -> Outcome:
    """From an upload. `settings` replaces its study.yaml, and `config` chooses among webMUSHRA's."""
    tree = run.tree("study")
    root = study_root(tree)
    notes: Sequence[str] = ()
    name = "study" if root == run.scratch / ".study" / "files" else root.name
    configs = {path.relative_to(tree).as_posix(): path for path in webmushra_configs(root)}
    if configs:
        from mushra_app.formats.webmushra.convert import import_config
        from mushra_app.formats.webmushra.sounds import SoundsNotFound

        config = configs.get(run.arguments.get("config", ""), next(iter(configs.values())))
        if len(configs) > 1 and run.arguments.get("config") not in configs:
            choose = f"The upload holds {len(configs)} webMUSHRA configurations. Choose one."
            return Outcome(errors=[choose], data={"configs": list(configs)})
        root, name = run.scratch / ".imported" / "study", config.stem
        try:
            notes = import_config(config, root, progress=run.progress).notes
        except MushraError as error:
            remedy = "Upload webMUSHRA's whole folder, with the sounds in their places"
            message = f"{error.cause}. {remedy}." if isinstance(error, SoundsNotFound) else str(error)
            return Outcome(errors=[message], data={"configs": list(configs) if len(configs) > 1 else []})
    if "settings" in run.arguments:
        write_text(settings_path(root) or root / FILE_NAME, run.arguments["settings"])
    elif preset := run.arguments.get("preset"):
        if settings_path(root):
            notes = [*notes, f"The upload has settings of its own, so the preset {preset} is not applied."]
        else:
            write_text(root / FILE_NAME, preset_text(preset))
    stop, table = review(root, run.arguments)
    outcome = stop or adopt(run, root, run.arguments.get("name") or None, fallback=name, notes=notes)
    # A column whose files are at fault can then be dropped.
    return replace(outcome, data=table) if table and outcome.errors and not stop else outcome


def adopt(
    run: Run, folder: Path, name: str | None = None, *, fallback: str = "study", notes: Sequence[str] = ()
) -> Outcome:
    """Check a study folder in `run.scratch`, move it into the data folder, and store it as a draft."""
    checked = check_folder(folder, confined=True, progress=run.progress)
    warnings = [*notes, *(problem.message for problem in checked.warnings)]
    if checked.errors:
        errors = [problem.message for problem in checked.errors]
        return Outcome(errors=errors, warnings=warnings, data={"settings": _settings_text(folder)})
    source = f"{UPLOADED}{run.key}"
    with open_store(run.data_dir):
        study = study_from(source)  # An earlier attempt may have got this far.
        try:
            if study is None:
                drop_upload(source)
                (run.data_dir / source).parent.mkdir(exist_ok=True)
                shutil.move(folder, run.data_dir / source)
                opened = open_study(run.data_dir / source, confined=True)
                named = replace(opened, name=free_name(name or opened.settings.name or fallback))
                study = publish(named, state="draft", progress=run.progress).study
        finally:
            drop_upload(source)
        note_prepared(study, (without_paths(each, [folder]) for each in warnings))
        return Outcome([f"The study is ready as a draft: {checked.summary}."], data={"study": study.key})


def prepare(run: Run) -> Outcome:
    """Freeze a study again, with the `settings` that were edited in the console."""
    settings = Settings.model_validate(run.arguments["settings"])
    with open_store(run.data_dir):
        study = get_study(str(run.study))
        if not source_folder(study).is_dir():
            raise MushraError(
                "The folder that this study was made from has been moved or deleted, so its sounds cannot be "
                "prepared again. Put it back, or upload it as a new study."
            )
        before = study.folder
        folder = replace(open_study(source_folder(study), settings=settings), name=study.name)
        published = publish(folder, edited=True, progress=run.progress)
        if published.study.folder != before:
            note_prepared(published.study, published.warnings)
        return Outcome(["The settings are saved, and the sounds prepared again."], data={"study": study.key})


def copy(run: Run) -> Outcome:
    name = run.arguments["name"]
    with open_store(run.data_dir):
        study, made = get_study(str(run.study)), find_study(name)
        if made is None or made.source != study.source:  # Else an earlier attempt made it.
            made = copy_study(study, free_name(name))
        encode_study(made, run.progress)
        return Outcome([f"This is a copy of {study.name}, with no subjects."], data={"study": made.key})


def _settings_text(folder: Path) -> str:
    try:
        path = settings_path(folder)
        return read_settings_text(path)[0] if path else starter_text()
    except MushraError:
        return starter_text()
