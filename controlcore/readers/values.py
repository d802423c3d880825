"""From the text of cells to node labels and weights."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from controlcore.readers.cells import BULK, Column, in_threads
from controlcore.readers.request import ReadError, Request, show

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?"}
ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,999}")  # canonical: str(int(text)) gives the text back


def _number(mark: str, groups: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{groups} '’\xa0\u202f]\d{{3}})+|\d+"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.A)


NUMBER = {".": _number(".", ","), ",": _number(",", ".")}  # by decimal mark
PLAIN = {
    mark: str.maketrans({**dict.fromkeys(".,'’ \xa0\u202f"), mark: ".", "−": "-"})
    for mark in NUMBER
}


def is_number(text: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return bool(NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text))


def is_zero(text: str) -> bool:
    """Whether a cell is the number 0."""
    return text == "0" or bool(re.fullmatch(r"[-+−]?(0+[.,]?0*|[.,]0+)([eE][-+]?\d+)?", text))


def is_whole_float(text: str) -> bool:
    """Whether a cell is a whole number written as a float, as pandas and np.savetxt do."""
    return bool(re.fullmatch(r"(0|[1-9]\d*)\.0+|\d\.\d+e\+\d\d", text)) and float(text).is_integer()


def as_labels(names: Iterable[str]) -> list[Any]:
    """Return integers if every name is a canonical one, and otherwise the names untouched."""
    names = list(names)
    return list(map(int, names)) if all(map(INTEGER.fullmatch, names)) else names


def number_nodes(*columns: Column) -> tuple[list[Any], list[np.ndarray]]:
    """Return the labels in columns of one table (integers sorted), and the columns as rows."""
    arrays = [ids for column in columns if (ids := _naturals(column)) is not None]
    if len(arrays) == len(columns):
        top = max(int(array.max()) for array in arrays)
        if top > 8 * len(arrays[0]):
            ids, rows = np.unique(np.concatenate(arrays), return_inverse=True)
            return ids.tolist(), np.split(rows, len(arrays))
        seen = np.zeros(top + 1, dtype=bool)  # a table is much quicker than sorting
        in_threads(lambda array: seen.put(array, True), arrays)
        table = np.cumsum(seen, dtype=np.int32) - 1
        return np.flatnonzero(seen).tolist(), arrays if seen.all() else in_threads(
            table.take, arrays
        )
    cells = np.column_stack([column.cells for column in columns]).ravel()
    rows, names = replace(columns[0], cells=cells).factorize()
    labels = as_labels(names)
    if labels and isinstance(labels[0], int):
        order = sorted(range(len(labels)), key=labels.__getitem__)
        labels, rows = [labels[i] for i in order], np.argsort(order)[rows]
    return labels, list(rows.reshape(-1, len(columns)).T)


def _naturals(column: Column) -> np.ndarray | None:
    """Return a column of natural numbers: all written as such, or all as whole floats."""
    head = column[:99]
    if len(head) and head.naturals().min() >= 0:
        return ids if (ids := column.naturals()).min() >= 0 else None
    if len(head) and all(map(is_whole_float, head.texts())) and column.naturals().max() < 0:
        values = column.floats()
        if (values == np.rint(values)).all() and values.min() >= 0 and values.max() < 2**53:
            return values.astype(np.int64)
    return None


def zeros_and_ones(weights: np.ndarray | Column) -> tuple[np.ndarray, bool]:
    """Mark the weights that are 0, and say whether all the others are 1 or blank."""
    if isinstance(weights, Column):
        odd = np.isnan(values := weights.floats())
        codes, texts = weights[odd].factorize()
        values[odd] = np.array([0 if is_zero(t) else 2 if t else 1 for t in texts])[codes]
        weights = values
    return weights == 0, bool(((weights == 0) | (weights == 1)).all())


def as_weights(
    column: Column, line_of: Callable[[int], int | None], delimiter: str, request: Request
) -> tuple[np.ndarray, np.ndarray]:
    """Convert cells to int64 or float64. Mark those that give no weight, which become 0."""
    if (
        column[:99].naturals().min(initial=0) >= 0
        and (ints := column.naturals()).min(initial=0) >= 0
    ):
        return ints, ints < 0
    blank = np.isnan(values := column.floats())
    if len(column) >= BULK and {text.lower() for text in column[blank].factorize()[1]} <= MISSING:
        values[blank] = 0
        doubtful = delimiter == ";" and all(map(NUMBER[","].fullmatch, column[:1000].texts()))
        if -(2**53) < values.min() <= values.max() < 2**53 and not doubtful:
            whole = all((part == np.rint(part)).all() for part in (values[:99], values))
            return values.astype(np.int64) if whole else values, blank
    codes, cells = column.factorize()

    def refuse(text: str, problem: str) -> ReadError:
        place = int(np.argmax(codes == cells.index(text)))
        return ReadError(f"the weight {show(text)} {problem}", line_of(place))

    texts = [text for text in cells if text.lower() not in MISSING]
    misfit = {m: next((t for t in texts if not NUMBER[m].fullmatch(t)), None) for m in NUMBER}
    if (point := misfit["."]) and (comma := misfit[","]):
        if word := next((text for text in texts if not is_number(text)), None):
            raise refuse(word, "is not a finite number; make it one (0: no link)")
        raise refuse(point, f"has another decimal mark than {show(comma)}; use one throughout")
    mark = "," if misfit["."] else "."
    doubt = not any(misfit.values()) and next((t for t in texts if "," in t or "." in t), "")
    if doubt and ("," in doubt or delimiter == ";"):  # 1,234 or 1.234, and nothing to tell by
        mark = "," if "," in doubt and delimiter != "," else "."
        request.notes.append(f"read the weight {doubt} as {doubt.translate(PLAIN[mark])}")
    value: dict[str, float] = {}
    for text in texts:
        plain = text.translate(PLAIN[mark])
        value[text] = number = float(plain)
        if math.isinf(number) or (number == 0 and not is_zero(text)):
            raise refuse(text, "is out of a float's range; scale the weights")
        if 2**53 <= abs(number) <= 2**63 and (exact := Decimal(plain)) == int(exact):
            value[text] = int(exact)
    whole = all(x == int(x) and abs(x) < 2**63 for x in value.values())
    for text in () if whole else (text for text in texts if abs(value[text]) >= 2**53):
        plain = text.translate(PLAIN[mark])
        if plain.lstrip("+-").isdigit() and Decimal(repr(float(plain))) != Decimal(plain):
            raise refuse(text, "would be rounded; scale all the weights to integers below 2**63")
    values = np.array([value.get(cell, 0) for cell in cells], np.int64 if whole else np.float64)
    return values[codes], np.array([cell not in value for cell in cells])[codes]
