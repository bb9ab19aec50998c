"""The application factory, and what every response has in common."""

from pathlib import Path

from flask import Flask, Response, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from sqlalchemy import select
from sqlalchemy.exc import DatabaseError
from werkzeug.exceptions import HTTPException

from mushra_app import limits
from mushra_app.console.mounting import mount_console
from mushra_app.listening import api, entry, pages, visit  # noqa: F401 (they add their routes)
from mushra_app.resources import STATIC, TEMPLATES
from mushra_app.storage.database import attach_store, db
from mushra_app.storage.models import Study
from mushra_app.web.markdown import markdown
from mushra_app.web.static_files import StaticFiles

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def create_app(data_dir: Path) -> Flask:
    app = Flask(__name__, template_folder=TEMPLATES, static_folder=None)
    app.wsgi_app = files = StaticFiles(app.wsgi_app, STATIC, _HEADERS)  # type: ignore[method-assign]
    app.static_folder, app.static_url_path = STATIC, files.prefix
    app.add_url_rule(f"{files.prefix}/<path:filename>", "static", app.send_static_file)
    app.config.update(MAX_CONTENT_LENGTH=limits.MAX_REQUEST_BYTES, SEND_FILE_MAX_AGE_DEFAULT=365 * 24 * 3600)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.add_template_filter(markdown)
    attach_store(app, data_dir, create=True)
    app.register_blueprint(visit.blueprint)
    mount_console(app)
    app.add_url_rule("/", view_func=front)
    app.add_url_rule("/health", view_func=health)
    app.register_error_handler(HTTPException, _error_page)
    app.after_request(_add_headers)
    return app


def front() -> str:
    return render_template("front.html")


def health() -> ResponseReturnValue:
    try:
        db.session.execute(select(Study.id).limit(1)).all()
    except DatabaseError:
        return jsonify(status="the database cannot be read"), 503
    return jsonify(status="ok")


def _error_page(error: HTTPException) -> ResponseReturnValue:
    messages = {
        404: "There is nothing at this address. Check that the link is complete.",
        413: f"The request is over the limit of {(request.max_content_length or 0) / 1e6:,.0f} MB.",
        500: "Something went wrong on the server. What was saved before is safe. Please try again.",
    }
    status = error.code or 500
    message = messages.get(status, error.description)
    if request.is_json:
        return jsonify(saved=False, message=message), status
    return render_template("error.html", title=error.name, message=message), status


def _add_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response
