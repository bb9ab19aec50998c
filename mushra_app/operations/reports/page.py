"""Write a report: one page that needs no script and no other file, and its parts for a paper."""

import base64
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from analysis.figures import style
from mushra_app import __version__
from mushra_app.atomic import whole_file, write_text
from mushra_app.formats.tables import write_table
from mushra_app.operations.reports.latex import to_latex
from mushra_app.operations.reports.parts import Chart, Table
from mushra_app.resources import TEMPLATES

PAGE = "report.html"
MAX_PAGE_ROWS = 250
FIGURE_KINDS = ("svg", "pdf")
NARROW = "-column"
"""Ends the name of a figure's one-column version."""


def write_report(
    out: Path,
    template: str,
    *,
    title: str,
    simulated: bool,
    tables: Sequence[Table] = (),
    charts: Sequence[Chart] = (),
    **context: Any,
) -> Path:
    """Write `report.html`, `<table>.csv`, `latex/<table>.tex` and `figures/<chart>.svg|pdf` into `out`.

    `template` extends `reports/base.html` and places the parts with `table(name)` and `figure(name)`,
    which number them and show nothing for a part that is absent or empty.
    """
    figures = {chart.name: chart.figure for chart in charts}
    figures |= {chart.name + NARROW: chart.narrow for chart in charts if chart.narrow}
    if simulated:
        for figure in figures.values():
            style.mark_simulated(figure)
    images = {(name, kind): style.render(figures[name], kind) for name in figures for kind in FIGURE_KINDS}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    macros: Any = environment.get_template("reports/parts.html").module
    named_tables = {table.name: table for table in tables if len(table.rows)}
    named_charts = {chart.name: chart for chart in charts}
    table_numbers, figure_numbers = itertools.count(1), itertools.count(1)

    def place_table(name: str) -> str:
        if name not in named_tables:
            return ""
        return macros.table(named_tables[name], next(table_numbers), simulated, MAX_PAGE_ROWS)

    def place_figure(name: str) -> str:
        if name not in named_charts:
            return ""
        svg = base64.b64encode(images[name, "svg"]).decode("ascii")
        return macros.figure(named_charts[name], next(figure_numbers), simulated, svg)

    page = environment.get_template(template).render(
        title=title,
        simulated=simulated,
        version=__version__,
        table=place_table,
        figure=place_figure,
        **context,
    )
    for (name, kind), image in images.items():
        with whole_file(figure_path(out, name, kind)) as partial:
            partial.write_bytes(image)
    for table in tables:
        write_table(
            table.frame.assign(simulated=True) if simulated else table.frame, out / f"{table.name}.csv"
        )
        caption = f"{style.SIMULATED_MARK}. {table.caption}" if simulated else table.caption
        write_text(out / "latex" / f"{table.name}.tex", to_latex(table, caption))
    write_text(out / PAGE, page)
    return out / PAGE


def figure_path(out: Path, name: str, kind: str) -> Path:
    return out / "figures" / f"{name}.{kind}"
