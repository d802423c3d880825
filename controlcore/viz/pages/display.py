"""Numbered figures and tables, and self-checks, that read alike in JupyterLab, HTML and PDF."""

from __future__ import annotations

import base64
import html
import io
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from controlcore.viz.pages.plots import restack

_DPI, _DATA = 160, "data:image/png;base64,"
_SYMBOL = re.compile(r"\b([nlNL])\\?_(D|core|c|i)\b")


def show(
    figure: Figure | Path,
    number: str,
    text: str,
    *,
    alt: str,
    phone: Figure | Path | None = None,
) -> None:
    """Display a figure, or a PNG file, with its number, a Markdown caption and alt text.

    A narrow screen gets `phone`. By default that is the same figure with its panels stacked.
    """
    image = png(figure)
    if phone is None and isinstance(figure, Figure) and restack(figure):
        phone = figure
    width = int.from_bytes(base64.b64decode(image[:32])[16:20]) * 96 / _DPI
    source = phone and f'<source media="(max-width:600px)" srcset="{_DATA}{png(phone)}">'
    markup = (
        f'<picture>{source or ""}<img class="cc-figure" alt="{html.escape(alt)}" '
        f'src="{_DATA}{image}" style="width:{width:.0f}px;max-width:100%;background:white">'
        "</picture>"
    )
    display({"text/html": markup, "image/png": image, "text/plain": alt}, raw=True)
    caption(f"Figure {number}", text)


def show_table(
    table: pd.DataFrame, number: str, text: str, *, marked: Collection[tuple[int, int]] = ()
) -> None:
    """Display a numbered caption and a table, without its index. Cells are shown as plain text.

    Symbols such as N_D and n_core are typeset in the headings. The `marked` cells, each a row and
    a column from 0, stand out. On a phone, each row of a wide table becomes a short list.
    """
    caption(f"Table {number}", text)
    names = [str(name) for name in table.columns]
    rows = [[str(cell) for cell in row] for row in table.itertuples(index=False)]

    def cells(escape: Callable[[str], str], mark: str) -> list[list[str]]:
        return [
            [
                (mark if (i, j) in marked else "{}").format(escape(cell))
                for j, cell in enumerate(row)
            ]
            for i, row in enumerate(rows)
        ]

    head = [_SYMBOL.sub(r"<i>\1</i><sub>\2</sub>", html.escape(name)) for name in names]
    wide = sum(max(map(len, column)) + 2 for column in zip(names, *rows, strict=True)) > 44
    labels = [f'<span class="cc-label" hidden>{name}</span>' * wide for name in head]
    body = "".join(
        "<tr>" + "".join(map("<td>{}{}</td>".format, labels, row)) + "</tr>"
        for row in cells(html.escape, "<mark><b>{}</b></mark>")
    )
    markup = (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto" tabindex="0">'
        f'<table class="cc-table{" cc-wide" * wide}"><thead><tr>'
        + "".join(f'<th scope="col">{name}</th>' for name in head)
        + f"</tr></thead><tbody>{body}</tbody></table></div>"
    )
    # The PDF takes the Markdown form.
    head = [_SYMBOL.sub(r"$\1_\\mathrm{\2}$", _escape_markdown(name)) for name in names]
    first, *lines = (f"|{'|'.join(row)}|" for row in (head, *cells(_escape_markdown, "**{}**")))
    markdown = "\n".join([first, "|:--|" + "--:|" * (len(head) - 1), *lines])
    plain = table.to_string(index=False)
    display({"text/html": markup, "text/markdown": markdown, "text/plain": plain}, raw=True)


def caption(label: str, text: str) -> None:
    """Display a caption, written in Markdown, after a bold label."""
    display(Markdown(f"**{label}.** {text}"))


def self_check(check: Callable[[Any], object], attempt: Any) -> None:
    """Run an exercise's check on an attempt, and say how it went.

    Examples
    --------
    >>> def check(double):
    ...     assert double(3) == 6, "twice 3 is 6"
    >>> self_check(check, lambda x: x + 2)
    Not yet: twice 3 is 6
    >>> self_check(check, lambda x: x + x)
    Correct.
    """
    try:
        check(attempt)
    except NotImplementedError:
        print("Write your answer above, then run this cell to check it.")
    except AssertionError as error:
        print(f"Not yet: {str(error) or 'a check failed'}")
    else:
        print("Correct.")


def png(figure: Figure | Path) -> str:
    """Close a figure, and return it as a PNG in base 64. White behind it suits dark pages too."""
    if isinstance(figure, Path):
        return base64.b64encode(figure.read_bytes()).decode()
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_DPI, facecolor="white")
    plt.close(figure)
    return base64.b64encode(buffer.getvalue()).decode()


def _escape_markdown(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(text.split()))
