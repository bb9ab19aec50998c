"""A study's own images and example sounds, as its pages show them."""

from functools import lru_cache

from flask import Response, abort, g, request, send_file, url_for

from mushra_app.listening.visit import blueprint, study_of
from mushra_app.storage.models import parse_settings
from mushra_app.storage.studies import frozen_folder
from mushra_app.studies.embedded import IMAGE_TYPES, SOUND_TYPES, embedded_path, embedded_paths, public_name


@blueprint.get("/media/<name>")
def media(key: str, name: str) -> Response:
    study = study_of(key)
    path = _paths(study.settings_json).get(name)
    if path is None or not (file := frozen_folder(study) / path).is_file():
        abort(404)
    response = send_file(file, (IMAGE_TYPES | SOUND_TYPES)[file.suffix.lower()], download_name=name)
    response.cache_control.private = True
    return response


@blueprint.app_template_global()
def media_url(written: str) -> str | None:
    """The address of a file that the settings name, on a subject's page. None if it cannot be shown."""
    path = embedded_path(written)
    if path is None or request.blueprint != blueprint.name or "settings" not in g or not request.view_args:
        return None
    return url_for("listening.media", key=request.view_args["key"], name=public_name(path))


@lru_cache(maxsize=64)
def _paths(settings_json: str) -> dict[str, str]:
    return {public_name(path): path for path in embedded_paths(parse_settings(settings_json))}
