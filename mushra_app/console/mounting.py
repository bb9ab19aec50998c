"""Adding the console to the application."""

import hashlib

from flask import Flask, request
from flask.sessions import SecureCookieSessionInterface
from flask_wtf.csrf import generate_csrf

# Importing a module of pages adds its routes.
from mushra_app.console import (  # noqa: F401
    job_pages,
    link_pages,
    plan_pages,
    settings_pages,
    sign_in,
    study_pages,
    subject_pages,
    tool_pages,
    upload_routes,
)
from mushra_app.console.access import SESSION_LIFE, get_access
from mushra_app.console.explore import pages as explore_pages  # noqa: F401
from mushra_app.console.site import blueprint
from mushra_app.console.workbench import pages as workbench_pages  # noqa: F401


class _ConsoleCookie(SecureCookieSessionInterface):
    """Sent to the console's pages alone, wherever a proxy has put them."""

    def get_cookie_path(self, app: Flask) -> str:
        return f"{request.script_root}{blueprint.url_prefix}"

    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def mount_console(app: Flask) -> None:
    with app.app_context():
        secret_key = get_access().secret_key
    app.config.update(
        SECRET_KEY=secret_key,
        # Cookies ignore the port, and two data folders may be served from one machine.
        SESSION_COOKIE_NAME=f"console-{hashlib.sha256(secret_key.encode()).hexdigest()[:8]}",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=SESSION_LIFE,
        WTF_CSRF_TIME_LIMIT=None,
        MAX_FORM_MEMORY_SIZE=app.config["MAX_CONTENT_LENGTH"],
    )
    app.session_interface = _ConsoleCookie()
    app.add_template_global(generate_csrf, "csrf_token")
    app.register_blueprint(blueprint)
