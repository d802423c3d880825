"""Put the chapters in the form in which they are committed: ``python -m tools.notebooks``."""

import copy
from pathlib import Path

import nbformat

BOOK = Path(__file__).parents[1] / "book"
CHAPTERS = sorted(BOOK.glob("*.ipynb"))


def read(path):
    return nbformat.read(path, as_version=4)


def tags(cell):
    return cell.metadata.get("tags", [])


def tidy(notebook):
    """Return a copy without outputs, in which JupyterLab folds what the site folds."""
    notebook = copy.deepcopy(notebook)
    notebook.metadata = nbformat.from_dict(
        {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        }
    )
    for cell in notebook.cells:
        kept = {"tags": tags(cell)} if tags(cell) else {}
        if cell.cell_type == "code" and {"solution", "hide-input", "check"} & set(tags(cell)):
            kept["jupyter"] = {"source_hidden": True}
        cell.metadata = nbformat.from_dict(kept)
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


if __name__ == "__main__":
    for path in CHAPTERS:
        nbformat.write(tidy(read(path)), path)
