"""The small HTML tables in which results show themselves in a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

_LISTED = 8  # labels in one cell
_LONGEST = 40  # characters of one label
_CELL = 'style="text-align:left;padding:0.15em 1em 0.15em 0;overflow-wrap:anywhere"'


def card(title: str, rows: Iterable[tuple[str, str | Sequence[object]]], note: str = "") -> str:
    """Return a table of names and values. A value is text, or a list of labels. All is escaped."""
    body = "".join(
        f'<tr><th scope="row" {_CELL}>{escape(name)}</th><td {_CELL}>{_value(value)}</td></tr>'
        for name, value in rows
    )
    return (
        '<div class="cc-card tex2jax_ignore mathjax_ignore">'
        f'<table style="margin:0;table-layout:auto" aria-label="{escape(title)}">'
        f'<thead><tr><th colspan="2" {_CELL}>{escape(title)}</th></tr></thead>'
        f"<tbody>{body}</tbody></table>{note and f'<small>{escape(note)}</small>'}</div>"
    )


def _value(value: str | Sequence[object]) -> str:
    if isinstance(value, str):
        return escape(value)
    texts = (str(label) for label in value[:_LISTED])
    # Within <code>, no front end takes dollar signs for mathematics.
    listed = ", ".join(
        f"<code>{escape(text[:_LONGEST])}{'…' * (len(text) > _LONGEST)}</code>" for text in texts
    )
    return listed + f" and {len(value) - _LISTED:,} more" * (len(value) > _LISTED) or "none"
