"""A table as LaTeX, for `\\input` into a paper. Its first line names the packages that it needs."""

from mushra_app.operations.reports.parts import Column, Table

# A float cannot break across pages, so a longer table is set with longtable.
MAX_FLOAT_ROWS = 45
# Text longer than this is wrapped in a paragraph column.
MAX_PLAIN_CHARACTERS = 45
SMALL = r"\footnotesize\setlength{\tabcolsep}{4pt}"
SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"

_ESCAPES = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "|": r"\textbar{}",
        # After a line break, a bare bracket or star would be read as that command's option.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "<": "$<$",
        ">": "$>$",
        "–": "--",
        "−": "$-$",
        "±": r"$\pm$",
        "×": r"$\times$",
        "²": "$^2$",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
        "…": r"\ldots{}",
        "α": r"$\alpha$",
        "Δ": r"$\Delta$",
        "ε": r"$\varepsilon$",
        "η": r"$\eta$",
        "ρ": r"$\rho$",
        "χ": r"$\chi$",
    }
)


def escape(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text).translate(_ESCAPES)


def to_latex(table: Table, caption: str) -> str:
    layout = "".join(_alignment(column, table) for column in table.columns)
    head = [r"\toprule", _row([column.heading for column in table.columns]), r"\midrule"]
    body: list[str] = []
    for heading, rows in table.sections():
        if heading is not None:
            body += [r"\addlinespace"] if body else []
            body.append(rf"\multicolumn{{{len(table.columns)}}}{{l}}{{\textit{{{escape(heading)}}}}} \\")
        body += [_row(list(row)) for row in rows]
    title = rf"\caption{{{escape(caption)}}}\label{{tab:{table.name}}}"
    if len(body) > MAX_FLOAT_ROWS:
        opening = [r"% Needs \usepackage{booktabs,longtable}.", r"\begingroup"]
        opening += [SMALL, rf"\begin{{longtable}}{{{layout}}}"]
        opening += [rf"{title} \\", *head, r"\endfirsthead", *head, r"\endhead"]
        closing = [r"\end{longtable}", r"\endgroup"]
    else:
        opening = [r"% Needs \usepackage{booktabs,graphicx}.", r"\begin{table*}", r"\centering", title, SMALL]
        opening += [SHRINK_TO_FIT, rf"\begin{{tabular}}{{{layout}}}", *head]
        closing = [r"\end{tabular}}", r"\end{table*}"]
    return "\n".join([*opening, *body, r"\bottomrule", *closing, ""])


def _alignment(column: Column, table: Table) -> str:
    if column.form is not None:
        return "r"
    longest = max(map(len, column.cells(table.rows)), default=0)
    return r"p{0.4\linewidth}" if longest > MAX_PLAIN_CHARACTERS else "l"


def _row(cells: list[str]) -> str:
    return " & ".join(map(escape, cells)) + r" \\"
