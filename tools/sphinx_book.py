"""A Sphinx extension that lets the chapters stay plain notebooks, with no directives in them."""

import re
from itertools import groupby

import nbformat
from docutils import nodes

_CELL_LINK = re.compile(r"\]\([\w-]+\.ipynb#cell-id=([\w-]+)\)")
_BOTH = "show", "hide"
_DETAILS = re.compile(r"<details><summary>(.+?)</summary>(.+)</details>", re.DOTALL)


def rewrite_source(app, docname, source):
    """Turn JupyterLab's links to cells into Sphinx's, and fold each solution away."""
    source[0] = _CELL_LINK.sub(r"](#cell-\1)", source[0])
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook, cells = nbformat.reads(source[0], as_version=4), []
    for is_solution, group in groupby(notebook.cells, lambda cell: "solution" in _tags(cell)):
        group = list(group)
        if is_solution:
            cells.append(_fold(group))
            group = [cell for cell in group if cell.cell_type == "code"]
        for cell in group:
            if "check" in _tags(cell):
                cell.metadata.tags = ["hide-input"]
                cell.metadata.mystnb = {
                    f"code_prompt_{w}": f"{w.title()} the checks" for w in _BOTH
                }
            if is_solution or (app.builder.format == "latex" and "hide-input" in _tags(cell)):
                # Still run, but not shown as a cell.
                cell.metadata.tags = ["remove-cell" if is_solution else "remove-input"]
            if cell.id.startswith("see-"):
                cells.append(nbformat.v4.new_markdown_cell(f"(cell-{cell.id})="))
            cells.append(cell)
    notebook.cells = cells
    source[0] = nbformat.writes(notebook)


def lift_chapters(app, doctree):
    """In print, make the welcome page a chapter beside the others, not their parent."""
    if app.builder.format != "latex" or app.env.docname != app.config.root_doc:
        return
    page = doctree.next_node(nodes.section)
    contents = [n for n in page.findall(nodes.compound) if "toctree-wrapper" in n["classes"]]
    for node in contents:
        node.parent.remove(node)
    title, *body = page.children
    welcome = nodes.section("", nodes.title(text="Welcome"), *body, ids=["welcome"])
    page.children = []
    page.extend([title, welcome, *contents])


def keep_captions(app, doctree, docname):
    """In print, allow no page break between a picture and its caption."""
    if app.builder.format == "latex":
        for image in list(doctree.findall(nodes.image)):
            glue = nodes.raw("", r"\par\nopagebreak", format="latex")
            image.parent.insert(image.parent.index(image) + 1, glue)


def drop_thebe(app, pagename, templatename, context, doctree):
    """Leave out the scripts of Thebe, which the book does not use and which log an error."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]


def deal_chapters(app, env, docnames):
    """Sphinx gives each of two readers half of the list, so alternate the slow chapters."""
    docnames[:] = docnames[::2] + docnames[1::2]
    # These do not say that they are safe. Neither acts while a page is read.
    for name in ("sphinx_multitoc_numbering", "sphinx-mathjax-offline"):
        app.extensions[name].parallel_read_safe = True


def _tags(cell):
    return cell.metadata.get("tags", [])


def _fold(cells):
    """Return one drop-down that holds a solution's text and code."""
    title, text = _DETAILS.fullmatch(cells[0].source.strip()).groups()
    code = [f"```python\n{cell.source.partition(chr(10))[2]}\n```" for cell in cells[1:]]
    body = "\n\n".join([text, *code])
    return nbformat.v4.new_markdown_cell(
        f"`````{{admonition}} {title}\n:class: dropdown tip solution\n{body}\n`````"
    )


def setup(app):
    app.parallel = 2  # chapters run two at a time; Jupyter Book has no option for it
    app.connect("env-before-read-docs", deal_chapters)
    app.connect("source-read", rewrite_source)
    app.connect("doctree-read", lift_chapters, priority=900)
    app.connect("doctree-resolved", keep_captions)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True}
