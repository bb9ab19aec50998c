"""`mushra invite`"""

from pathlib import Path

import click

from mushra_app import limits
from mushra_app.commands.options import data_option, warn


@click.command("invite")
@click.argument("study")
@click.argument("labels", nargs=-1, metavar="[LABEL]...")
@click.option(
    "--count", type=click.IntRange(1, limits.MAX_INVITATIONS), help="Make this many, labelled p001, p002..."
)
@click.option(
    "--public-url",
    envvar="MUSHRA_PUBLIC_URL",
    show_envvar=True,
    help="The address that browsers use; by default the one last served.",
)
@data_option
def command(
    study: str, labels: tuple[str, ...], count: int | None, public_url: str | None, data: Path
) -> None:
    """Make personal links to the stored STUDY.

    Each line has a label, a tab and a link. The label is exported as `participant`, and one that has a link
    keeps it. With no LABEL and no --count, the study's links are listed.
    """
    from mushra_app.console.access import get_access
    from mushra_app.operations.subjects.invitations import personal_links
    from mushra_app.operations.subjects.links import study_link
    from mushra_app.operations.subjects.roster import invitations
    from mushra_app.storage.database import open_store
    from mushra_app.storage.studies import get_study
    from mushra_app.web.server import check_public_url

    with open_store(data):
        stored = get_study(study)
        base_url = check_public_url(public_url) if public_url else get_access().url
        if base_url is None:
            raise click.UsageError("This data folder has not been served yet. Give --public-url.")
        links = personal_links(stored, labels, count or 0) if labels or count else invitations(stored)
        for link in links:
            click.echo(f"{link.label}\t{study_link(base_url, stored, link.token)}")
        if not links:
            warn("The study has no personal links yet. Give labels, or --count.")
        elif stored.settings.remote.access == "open":
            warn("The study's open link works too. To admit only these, set `remote.access` to personal.")
