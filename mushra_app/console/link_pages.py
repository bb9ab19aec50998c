"""The links that subjects get."""

import csv
import io

from flask import flash, request, send_file
from flask.typing import ResponseReturnValue
from sqlalchemy import select

from analysis.wording import count
from mushra_app.console.job_pages import page_number
from mushra_app.console.site import base_url, blueprint, explain, go, render
from mushra_app.errors import MushraError
from mushra_app.files.names import file_name
from mushra_app.operations.subjects.invitations import personal_links
from mushra_app.operations.subjects.links import is_local, study_link
from mushra_app.operations.subjects.roster import invitations
from mushra_app.storage.database import db
from mushra_app.storage.models import Study, Subject

PAGE_LINKS = 100

blueprint.add_app_template_test(is_local, "local")


@blueprint.route("/studies/<study>/links", methods=["GET", "POST"])
def links(study: Study) -> ResponseReturnValue:
    fault = None
    if request.method == "POST":
        try:
            flash(f"{count(_invite(study), 'personal link')} ready.")
            return go("links", study=study)
        except MushraError as error:
            fault = explain(error)
    known, page = invitations(study)[::-1], page_number()
    shown = known[(page - 1) * PAGE_LINKS : page * PAGE_LINKS]
    same = select(Subject.token, Subject.code).where(Subject.token.in_([each.token for each in shown]))
    codes = {row.token: row.code for row in db.session.execute(same)}
    rows = [(each.label, study_link(base_url(), study, each.token), codes.get(each.token)) for each in shown]
    values = {"link": study_link(base_url(), study), "page": page, "more": len(known) > page * PAGE_LINKS}
    return render("links", rows=rows, fault=fault, **values), 400 if fault else 200


@blueprint.get("/studies/<study>/links.csv")
def links_table(study: Study) -> ResponseReturnValue:
    from mushra_app.formats.cells import guard  # It loads pandas.

    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["participant", "link"])
    for each in invitations(study):
        writer.writerow([guard(str(each.label)), study_link(base_url(), study, each.token)])
    name = f"{file_name(study.name)}-links.csv"
    return send_file(
        io.BytesIO(table.getvalue().encode()), "text/csv", as_attachment=True, download_name=name
    )


@blueprint.app_template_filter()
def qr_code(link: str) -> str:
    """An image's address. It is black on white in a dark theme too, as cameras expect."""
    import segno

    return segno.make(link, error="m", micro=False).svg_data_uri(light="white", omitsize=True)


def _invite(study: Study) -> int:
    labels = [line.strip() for line in request.form.get("labels", "").splitlines() if line.strip()]
    number = request.form.get("count", "").strip() or "0"
    if not (number.isdecimal() and len(number) < 10) or not (labels or int(number)):
        raise MushraError("Give a label on each line, or a number of links.")
    return len(personal_links(study, labels, int(number)))
