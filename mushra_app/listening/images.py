"""A study's own images, as its pages show them."""

from functools import lru_cache

from flask import Response, abort, g, request, send_file, url_for

from mushra_app.listening.visit import blueprint, study_of
from mushra_app.storage.models import parse_settings
from mushra_app.storage.studies import frozen_folder
from mushra_app.studies.media import IMAGE_TYPES, image_name, image_path, image_paths


@blueprint.get("/images/<name>")
def image(key: str, name: str) -> Response:
    study = study_of(key)
    path = _images(study.settings_json).get(name)
    if path is None or not (file := frozen_folder(study) / path).is_file():
        abort(404)
    response = send_file(file, IMAGE_TYPES[file.suffix.lower()], download_name=name)
    response.cache_control.private = True
    return response


@blueprint.app_template_global()
def image_url(written: str) -> str | None:
    """The address of an image that the settings name, on a subject's page. None if it cannot be shown."""
    path = image_path(written)
    if path is None or request.blueprint != blueprint.name or "settings" not in g or not request.view_args:
        return None
    return url_for("listening.image", key=request.view_args["key"], name=image_name(path))


@lru_cache(maxsize=64)
def _images(settings_json: str) -> dict[str, str]:
    return {image_name(path): path for path in image_paths(parse_settings(settings_json))}
