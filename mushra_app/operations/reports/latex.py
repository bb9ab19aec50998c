"""A table as LaTeX, for `\\input` into a paper. Its first line names the packages that it needs."""

from mushra_app.operations.reports.parts import Column, Table

# A float cannot break across pages, and longtable does not work in two columns, so a long table is several
# floats.
MAX_FLOAT_ROWS = 45
# LaTeX holds only so many floats that are waiting for a page.
MAX_WAITING_FLOATS = 10
# A table whose rows are longer than this spans both columns. The space between two cells counts as two
# characters.
MAX_COLUMN_CHARACTERS = 60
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
        "′": "$'$",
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
    kind = "table" if _characters(table) <= MAX_COLUMN_CHARACTERS else "table*"
    lines = []
    for number, body in enumerate(_bodies(table)):
        title = rf"\caption{{{escape(caption)}}}\label{{tab:{table.name}}}"
        if number:
            title = rf"{{\footnotesize\tablename~\ref{{tab:{table.name}}}, continued\par\smallskip}}"
        lines += [r"\clearpage"] * (number > 0 and number % MAX_WAITING_FLOATS == 0)
        lines += [rf"\begin{{{kind}}}", r"\centering", title, SMALL, SHRINK_TO_FIT]
        lines += [rf"\begin{{tabular}}{{{layout}}}", *head, *body, r"\bottomrule", r"\end{tabular}}"]
        lines += [rf"\end{{{kind}}}"]
    text = "\n".join(lines)
    letters = "" if text.isascii() else " Names have letters beyond ASCII: if one is refused, use LuaLaTeX."
    return f"% Needs \\usepackage{{booktabs,graphicx}}.{letters}\n{text}\n"


def _bodies(table: Table) -> list[list[str]]:
    """The lines of each float. A heading is repeated where its rows go on in the next."""
    bodies: list[list[str]] = [[]]
    for heading, rows in table.sections():
        for number, row in enumerate(rows):
            if len(bodies[-1]) >= MAX_FLOAT_ROWS:
                bodies.append([])
            body = bodies[-1]
            if heading is not None and not (number and body):
                body += [r"\addlinespace"] if body else []
                body.append(rf"\multicolumn{{{len(table.columns)}}}{{l}}{{\textit{{{escape(heading)}}}}} \\")
            body.append(_row(list(row)))
    return bodies


def _characters(table: Table) -> int:
    return sum(2 + max(map(len, [column.heading, *column.cells(table.rows)])) for column in table.columns)


def _alignment(column: Column, table: Table) -> str:
    if column.form is not None:
        return "r"
    longest = max(map(len, column.cells(table.rows)), default=0)
    return r"p{0.4\linewidth}" if longest > MAX_PLAIN_CHARACTERS else "l"


def _row(cells: list[str]) -> str:
    return " & ".join(map(escape, cells)) + r" \\"
