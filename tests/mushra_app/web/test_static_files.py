import gzip
import subprocess

import pytest
from werkzeug import Client, Response

from mushra_app.resources import STATIC
from mushra_app.web.joining import join_modules
from mushra_app.web.static_files import StaticFiles

MODULES = {
    "page/main.js": 'import "./first.js";\nimport * as count from "../count.js";\n'
    'import {\n  next as step,\n} from "../count.js";\n'
    '/** @type {import("./none.js").Type} */\nconst name = "main";\n'
    "export function report() {}\nconsole.log(name, step(), count.next());",
    "page/first.js": 'import { next } from "../count.js";\n'
    'const name = await "first";\nconsole.log(name, next());',
    "count.js": "let name = 0;\nexport const next = () => ++name;",
}


@pytest.mark.slow
def test_joined_modules_run_as_the_separate_ones_do(tmp_path):
    files = MODULES | {
        "joined.js": join_modules("page/main.js", MODULES.get),
        "package.json": '{"type":"module"}',
    }
    (tmp_path / "page").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    outputs = [
        subprocess.check_output(
            ["node", "-e", f"import('./{name}').then((m) => console.log(Object.keys(m)))"],
            cwd=tmp_path,
            text=True,
        )
        for name in ("page/main.js", "joined.js")
    ]
    assert outputs == ["first 1\nmain 2 3\n[ 'report' ]\n"] * 2


@pytest.mark.parametrize(
    "text",
    [
        "export let a;",
        "export default 1;",
        'import a from "./b.js";',
        'import("./b.js");',
        'import "./a.js";',
    ],
)
def test_a_form_that_would_change_its_meaning_is_refused(text):
    with pytest.raises(ValueError, match=r"a\.js"):
        join_modules("a.js", lambda _: text)


def test_every_script_of_the_test_is_served_joined_and_compressed():
    files = StaticFiles(Response("the application", 404), STATIC, {"X-Ours": "1"})
    client = Client(files)
    for path in (STATIC / "js" / "listening").rglob("*.js"):
        url = f"{files.prefix}/joined/{path.relative_to(STATIC / 'js').as_posix()}"
        plain, packed = client.get(url), client.get(url, headers={"Accept-Encoding": "gzip, br"})
        assert plain.mimetype == "text/javascript" and plain.headers["X-Ours"] == "1"
        assert gzip.decompress(packed.data) == plain.data and "\nimport " not in plain.text
    for name in ("joined/none.js", "../pyproject.toml", "joined/../css/base.css"):
        assert client.get(f"{files.prefix}/{name}").text == "the application"
