"""The chapters' form. nbval runs their content."""

import json
import re

import pytest

import controlcore as cc
from tools import record
from tools.course import write_course
from tools.notebooks import BOOK, CHAPTERS, read, tags, tidy

each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def text(notebook, kind):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


@each_chapter
def test_a_chapter_is_committed_tidy(path):
    assert read(path) == tidy(read(path)), "run `make tidy`"


@each_chapter
def test_a_chapter_has_its_parts_and_no_directives(path):
    prose = text(read(path), "markdown")
    for part in (
        "**Goals.**",
        "**Prerequisites.**",
        "**Time.**",
        "## Summary",
        "## Further reading",
    ):
        assert part in prose
    assert not re.search(r"```\{|:::|\{\w+\}`", prose)


@each_chapter
def test_each_exercise_is_graded_and_solved(path):
    cells = read(path).cells
    starts = [i for i, cell in enumerate(cells) if "exercise" in tags(cell)]
    kinds = []
    for start, end in zip(starts, [*starts[1:], len(cells)], strict=True):
        question, *work, words, code = cells[start:end]
        kinds.append(re.search(r"\((\w+), (easy|medium|hard)\)", question.source)[1])
        assert tags(words) == tags(code) == ["solution"] and code.cell_type == "code"
        assert (kinds[-1] == "code") == any("self_check(" in cell.source for cell in work)
    assert len(kinds) >= 4 and set(kinds) == {"proof", "code", "exploration"}


@each_chapter
def test_a_visible_cell_is_short_introduced_and_explained(path):
    cells = read(path).cells
    cells = cells[2 : next(i for i, cell in enumerate(cells) if "exercise" in tags(cell))]
    cells = [cell for cell in cells if not {"check", "hide-input"} & set(tags(cell))]
    for before, cell, after in zip(cells, cells[1:], cells[2:], strict=False):
        if cell.cell_type == "code":
            assert len(cell.source.splitlines()) <= 24, cell.id
            assert not re.search(r"(?m)^\s*assert ", cell.source), f"{cell.id}: tag its checks"
            assert before.cell_type == after.cell_type == "markdown", cell.id
            assert not after.source.startswith("#"), f"{cell.id}: say what it showed"


@each_chapter
def test_figures_are_numbered_in_order(path):
    numbers = re.findall(r'viz\.show\(\s*[\w.()]+,\s*"([\d.]+)"', text(read(path), "code"))
    assert numbers == [f"{int(path.stem[:2])}.{i + 1}" for i in range(max(len(numbers), 1))]


def test_links_lead_to_files_cells_and_the_bibliography():
    pages = [text(read(path), "markdown") for path in CHAPTERS]
    cited = set(re.findall(r"\]\((http[^)]+)\)", "\n".join(pages)))
    assert cited == set(
        re.findall(r"url = \{(.+?)\}", (BOOK / "references.bib").read_text("utf-8"))
    )
    pages += [path.read_text("utf-8") for path in BOOK.glob("*.md")]
    links = re.findall(r"\]\(([\w-]+\.\w+)(?:#cell-id=([\w-]+))?\)", "\n".join(pages))
    assert links
    for name, cell in set(links):
        assert (BOOK / name).exists()
        assert not cell or cell in [c.id for c in read(BOOK / name).cells]


def test_the_course_keeps_solutions_from_students_and_overwrites_nothing(tmp_path):
    write_course(tmp_path)
    for path in CHAPTERS:
        student, teacher = (
            (tmp_path / who / path.name).read_text("utf-8") for who in ("student", "instructor")
        )
        assert "Solution " not in student and "self_check" in student
        assert teacher.count("<details open>") == student.count("**Exercise ") >= 4
    with pytest.raises(SystemExit, match="exists"):
        write_course(tmp_path)


@pytest.mark.filterwarnings("ignore::controlcore.CleaningWarning")
def test_the_record_matches_the_data(real_networks):
    saved = json.loads(record.RECORD.read_text())
    airports = saved.pop("inputs")["usa-top-500"]  # the benchmark checks the slower five
    assert record.measure(real_networks) == saved
    assert record.inputs_of(cc.read_network(real_networks / "paper/USairport500.txt")) == airports
