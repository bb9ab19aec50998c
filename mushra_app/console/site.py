"""The console's blueprint: what happens before and after each of its pages."""

from typing import Any

from flask import (
    Blueprint,
    abort,
    current_app,
    g,
    jsonify,
    redirect,
    render_template,
    request,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import validate_csrf
from sqlalchemy import select
from sqlalchemy.exc import DatabaseError
from werkzeug import Response
from wtforms import ValidationError

from mushra_app.console.access import is_session
from mushra_app.errors import USER_ERRORS, describe
from mushra_app.jobs.messages import without_paths
from mushra_app.jobs.queue import find_job
from mushra_app.operations.subjects.links import is_local
from mushra_app.storage.database import data_dir, db
from mushra_app.storage.engine import StorageError
from mushra_app.storage.models import Study
from mushra_app.storage.studies import frozen_folder, source_folder

blueprint = Blueprint("console", __name__, url_prefix="/console")

SECTIONS = {"studies": "Studies", "workbench": "Binaural", "tools": "Tools", "jobs": "Jobs"}
TABS = {
    "overview": "Overview",
    "settings": "Settings",
    "sounds": "Sounds",
    "links": "Links",
    "subjects": "Subjects",
    "results": "Results",
    "explore": "Explore",
    "plan": "Plan",
}
"""Endpoints and their labels: in the masthead, and under a study's title."""

_PUBLIC = ("console.sign_in", "console.welcome")


def render(template: str, /, **values: Any) -> str:
    def present(links: dict[str, str]) -> dict[str, str]:
        return {name: text for name, text in links.items() if f"console.{name}" in current_app.view_functions}

    values = {"study": g.get("study"), "sections": present(SECTIONS), "tabs": present(TABS)} | values
    return render_template(f"console/{template}.html", **values)


def go(endpoint: str, **values: Any) -> Response:
    """After a form, on to another page of the console."""
    return redirect(url_for(f"console.{endpoint}", **values), 303)


def explain(error: BaseException) -> str:
    """One of `USER_ERRORS`, without the server's paths."""
    study = g.get("study")
    private = [frozen_folder(study), source_folder(study)] if study else []
    return without_paths(describe(error), [data_dir(), *private])


def base_url() -> str:
    """What comes before the path of a link that is handed out."""
    config, own = current_app.config, request.url_root.rstrip("/")
    # The console may be open at localhost although the server admits the whole network.
    return config.get("PUBLIC_URL") or (is_local(own) and config.get("NETWORK_URL")) or own


def _from_script() -> bool:
    return "X-CSRFToken" in request.headers


def _refuse(title: str, message: str, status: int) -> ResponseReturnValue:
    if _from_script():
        return jsonify(message=message), status
    return render("refusal", title=title, message=message), status


@blueprint.before_request
def _guard() -> ResponseReturnValue | None:
    g.signed_in = is_session(session.get("token"))
    if not g.signed_in and request.endpoint not in _PUBLIC:
        if _from_script():
            return jsonify(message="You have been signed out. Reload the page."), 401
        return go("sign_in", next=request.path if request.method == "GET" else None)
    if request.method not in ("GET", "HEAD", "OPTIONS"):
        try:
            validate_csrf(request.headers.get("X-CSRFToken") or request.form.get("csrf_token"))
        except ValidationError:
            message = "Nothing was changed. Go back, reload the page and try again. Cookies must be allowed."
            return _refuse("This form has expired", message, 400)
    # A view whose route has <study> or <job> is given the row in place of its key.
    values = request.view_args or {}
    if "study" in values:
        same = select(Study).where(Study.key == values["study"])
        values["study"] = g.study = (values["study"].isalnum() and db.session.scalar(same)) or abort(404)
    if "job" in values:
        values["job"] = find_job(values["job"]) or abort(404)
    return None


@blueprint.url_defaults
def _keys_for_rows(_endpoint: str, values: dict[str, Any]) -> None:
    for name in {"study", "job"} & values.keys():
        values[name] = getattr(values[name], "key", values[name])


def _refused(error: Exception) -> ResponseReturnValue:
    return _refuse("That could not be done", explain(error), 400)


for _error in USER_ERRORS:
    blueprint.register_error_handler(_error, _refused)


@blueprint.errorhandler(StorageError)
@blueprint.errorhandler(DatabaseError)
def _unavailable(error: Exception) -> ResponseReturnValue:
    current_app.logger.error("A request of the console failed. %s", error)
    db.session.rollback()
    g.pop("study", None)
    message = "Nothing was changed. Try again in a moment. The server's log gives the cause."
    return _refuse("The database cannot be used", message, 503)
