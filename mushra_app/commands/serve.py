"""`mushra serve`"""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from mushra_app.commands.options import data_option, port_option, progress_bar, warn


@click.command("serve")
@click.argument("folders", nargs=-1, type=click.Path(path_type=Path), metavar="[FOLDER]...")
@click.option("--host", default="127.0.0.1", help="The address to listen on; 0.0.0.0 admits other machines.")
@port_option
@data_option
@click.option(
    "--public-url",
    envvar="MUSHRA_PUBLIC_URL",
    show_envvar=True,
    help="The address that browsers use, when a proxy is in front.",
)
def command(
    folders: tuple[Path, ...], host: str, port: int | None, data: Path, public_url: str | None
) -> None:
    """Run the listening tests of study folders, and the console.

    Each FOLDER is checked and frozen into the data folder. The studies stored there already are served too.
    With no FOLDER, make a study in the console.
    """
    serve(folders, host, port, data, public_url=public_url)


def serve(
    folders: Sequence[Path],
    host: str,
    port: int | None,
    data: Path,
    *,
    public_url: str | None = None,
    demo: bool = False,
    browser: bool = False,
) -> None:
    import webbrowser

    from mushra_app.demo.tour import add_tour
    from mushra_app.jobs.dispatcher import dispatching
    from mushra_app.operations.subjects.links import is_local, study_link
    from mushra_app.web.app import create_app
    from mushra_app.web.server import bind, check_public_url, make_server
    from mushra_app.web.serving import console_link, publish_folders, subjects_at_stake

    public_url = public_url and check_public_url(public_url)
    with bind(host, port) as listener:
        app = create_app(data)
        with app.app_context():
            at_stake = subjects_at_stake(folders) if sys.stdin and sys.stdin.isatty() else {}
        frozen = [name for name, subjects in at_stake.items() if not _ask_to_restart(name, subjects)]
        with app.app_context(), progress_bar() as progress:
            served = publish_folders(folders, progress, frozen)
            server = make_server(app, listener, public_url)
            console = console_link(server.url)
            start = server.url + add_tour(app, served.studies[0]) if demo else console
        for warning in served.warnings:
            warn(warning)
        for study in served.studies:
            state = "" if study.state == "open" else f" ({study.state})"
            click.echo(f"Subjects of {study.name}{state}: {study_link(server.url, study)}")
            for line in (study.levels, *served.understood.get(study.name, ())):
                click.echo(f"  {line}", err=True)
        if served.studies and is_local(server.url) and not demo:
            click.echo(
                "  Only this computer can open that. Admit others with --host or --public-url.", err=True
            )
        click.echo(f"Console: {console}")
        if not console.endswith("/"):
            click.echo(
                "  This link works once, to choose the console's password. Keep it to yourself.", err=True
            )
        if demo:
            click.echo(f"Start here: {start}")
        with dispatching(app):
            click.echo(f"Ratings are stored in {data.resolve()}. Stop with Ctrl+C.", err=True)
            if browser:
                webbrowser.open(start)
            server.run()


def _ask_to_restart(name: str, subjects: int) -> bool:
    return click.confirm(
        f"{name} has changed. Subjects who have begun it and saved no trial ({subjects}) would be deleted, "
        "and have to start again. Apply the change?",
        err=True,
    )
