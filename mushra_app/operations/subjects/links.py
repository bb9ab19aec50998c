"""The addresses that subjects are given."""

from mushra_app.storage.models import Study


def study_link(base_url: str, study: Study, token: str | None = None) -> str:
    return f"{base_url}/s/{study.key}/" + (f"join/{token}/" if token else "")
