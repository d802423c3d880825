"""Numbered figures and tables, and self-checks, that read alike in JupyterLab, HTML and PDF."""

from __future__ import annotations

import base64
import html
import io
import re
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure


def show(figure: Figure, number: str, text: str, *, alt: str) -> None:
    """Display a figure with its number, a Markdown caption, and alt text for screen readers."""
    image = png(figure)
    markup = (
        f'<img class="cc-figure" alt="{html.escape(alt)}" src="data:image/png;base64,{image}" '
        f'style="width:{figure.get_figwidth() * 96:.0f}px;max-width:100%;background:white">'
    )
    display({"text/html": markup, "image/png": image, "text/plain": alt}, raw=True)
    caption(f"Figure {number}", text)


def show_table(table: pd.DataFrame, number: str, text: str) -> None:
    """Display a numbered caption and a table, without its index. Cells are shown as plain text."""
    caption(f"Table {number}", text)
    rows = [[str(cell) for cell in row] for row in (table.columns, *table.itertuples(index=False))]
    head, *body = ([html.escape(cell) for cell in row] for row in rows)
    markup = (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto" tabindex="0">'
        '<table class="cc-table"><thead><tr>'
        + "".join(f'<th scope="col">{cell}</th>' for cell in head)
        + "</tr></thead><tbody>"
        + "".join("<tr><td>" + "</td><td>".join(row) + "</td></tr>" for row in body)
        + "</tbody></table></div>"
    )
    # The PDF takes the Markdown form.
    first, *lines = ("|" + "|".join(map(_escape_markdown, row)) + "|" for row in rows)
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


def png(figure: Figure) -> str:
    """Close a figure, and return it as a PNG in base 64. White behind it suits dark pages too."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=160, facecolor="white")
    plt.close(figure)
    return base64.b64encode(buffer.getvalue()).decode()


def _escape_markdown(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(text.split()))
