"""Write the students' and the instructor's notebooks: ``python -m tools.course FOLDER``."""

import shutil
import sys
from pathlib import Path

import nbformat

from tools.notebooks import BOOK, CHAPTERS, read, tags, tidy

_SHARED = "recorded.json", "claims.md", "notation.md", "reading-files.md"


def write_course(folder):
    """Write ``student`` and ``instructor`` under `folder`, which must not hold them yet."""
    for edition in ("student", "instructor"):
        if (folder / edition).exists():  # it may hold someone's work
            raise SystemExit(f"{folder / edition} exists; move it away, or choose another folder")
    for edition in ("student", "instructor"):
        (folder / edition).mkdir(parents=True)
        for name in _SHARED:
            shutil.copy(BOOK / name, folder / edition)
        shutil.copytree(BOOK / "recorded", folder / edition / "recorded")
        for path in CHAPTERS:
            notebook = tidy(read(path))
            if edition == "student":
                notebook.cells = [cell for cell in notebook.cells if "solution" not in tags(cell)]
            for cell in notebook.cells:
                if "solution" in tags(cell):
                    cell.metadata.pop("jupyter", None)
                    cell.source = cell.source.replace("<details>", "<details open>")
            nbformat.write(notebook, folder / edition / path.name)
    shutil.copy(BOOK / "instructors.md", folder / "instructor")


if __name__ == "__main__":
    write_course(Path(sys.argv[1]))
    print(f"The course is in {sys.argv[1]}")
