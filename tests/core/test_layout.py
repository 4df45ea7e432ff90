"""The core's layers, and what the general table reader may know."""

import ast
import re
from pathlib import Path

import ultradian
import ultradian_tui
from ultradian.read.formats.base import Format
from ultradian.read.formats.registry import FORMATS

CORE = Path(ultradian.__file__).parent
# Each may import only from itself and those before it. Other modules at the top are value types.
LAYERS = (
    *("rules", "settings", "read", "read.signal", "read.epochs", "read.tables", "read.formats"),
    *(
        "read.night_table",
        "read.find",
        "read.night",
        "read.assembly",
        "spectrum",
        "analysis",
        "rows",
        "write",
        "study",
        "cohort",
        "batch",
        "demo",
        "saving",
        "result",
        "api",
    ),
)


def layer_of(module):
    own = [n for n, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}.")]
    return max(own, default=-1)


def test_each_layer_imports_only_those_before_it():
    upward = []
    for path in CORE.glob("**/*.py"):
        module = ".".join(path.relative_to(CORE).with_suffix("").parts)
        imported = re.findall(r"from ultradian\.([\w.]+) import", path.read_text(encoding="utf-8"))
        upward += [
            (module, name)
            for name in imported
            if layer_of(name) > layer_of(module) and module != "__init__"
        ]
    assert upward == []


def test_the_table_reader_names_no_vendor():
    vendors = "alice|bids|brainvision|domino|embla|luna|nox|remlogic|snooz|ssave|visbrain|yasa"
    texts = {path.name: path.read_text(encoding="utf-8") for path in CORE.glob("read/tables/*.py")}
    assert len(texts) > 5
    assert [name for name, text in texts.items() if re.search(vendors, text, re.IGNORECASE)] == []


def test_every_format_is_in_the_registry_and_the_docs():
    import ultradian.read.formats as package

    modules = [getattr(package, p.stem, None) for p in CORE.glob("read/formats/[a-z]*.py")]
    assert {v for module in modules for v in vars(module).values() if isinstance(v, Format)} == set(
        FORMATS
    )
    docs = (Path(__file__).parents[2] / "docs/inputs.md").read_text(encoding="utf-8")
    assert [f.name for f in FORMATS if f.name not in docs and not f.name.startswith("a")] == []


def source_trees():
    for package in (CORE, Path(ultradian_tui.__file__).parent):
        for path in sorted(package.glob("**/*.py")):
            yield path, ast.parse(path.read_text(encoding="utf-8"))


def test_no_init_file_holds_logic():
    def is_logic(statement):
        exports = isinstance(statement, ast.Assign) and statement.targets[0].id == "__all__"
        return not (exports or isinstance(statement, ast.Expr | ast.ImportFrom))

    inits = {path: tree for path, tree in source_trees() if path.name == "__init__.py"}
    assert len(inits) > 10
    assert [path for path, tree in inits.items() if any(map(is_logic, tree.body))] == []


def test_each_statement_assigns_one_thing():
    def assigns_several(node):
        if not (isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)):
            return len(node.targets) > 1
        sides = [set(map(ast.unparse, side.elts)) for side in (node.targets[0], node.value)]
        is_swap = sides[0] == sides[1]
        return not is_swap

    found = [
        f"{path.name}:{node.lineno}"
        for path, tree in source_trees()
        for node in ast.walk(tree)
        if isinstance(node, ast.Assign) and assigns_several(node)
    ]
    assert found == []


def test_every_link_in_the_docs_leads_somewhere():
    def anchors(page):
        headings = re.findall("^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    root = Path(__file__).parents[2]
    broken = []
    for page in (*root.glob("*.md"), *root.glob("docs/*.md")):
        links = re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
        for name, anchor in links:
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []
