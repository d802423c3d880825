"""Matrices saved by MATLAB, SciPy and NumPy. Nothing is unpickled."""

from __future__ import annotations

import io
import re
import struct
import zlib
from typing import Any

import numpy as np
from scipy import sparse

from controlcore.network.convert import as_matrix
from controlcore.readers.job import Job, ReadError, check_nodes, decoding
from controlcore.readers.links import Links

LIKELY = re.compile(r"(?i)(.*\.)?(a|w|adj\w*|net|network|graph)")


def read_mat(data: bytes, job: Job) -> Links:
    """Read the square matrix among a file's variables, or among the fields of its structs."""
    from scipy.io import loadmat

    if data[124:128] == b"\0\2IM":
        raise ReadError("MATLAB's v7.3 format is not read; save it again with save(..., '-v7')")
    with decoding("MATLAB file"):
        _check_unpacked_size(data, job)
        variables = loadmat(io.BytesIO(data))
    for name, value in list(variables.items()):
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            variables |= {f"{name}.{key}": value[key].item() for key in value.dtype.names}
    return _links(variables, job)


def read_npz(data: bytes, job: Job) -> Links:
    """Read a file of `scipy.sparse.save_npz` or `numpy.savez`."""
    with decoding(".npz file"), np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        if "format" not in arrays:
            return _links(dict(arrays), job)
        check_nodes(int(max(arrays["shape"])))
        return _links({"matrix": sparse.load_npz(io.BytesIO(data))}, job)


def _links(variables: dict[str, Any], job: Job) -> Links:
    square = [
        name
        for name, value in variables.items()
        if (sparse.issparse(value) or isinstance(value, np.ndarray))
        and value.dtype.kind in "biufc"
        and value.ndim == 2
        and value.shape[0] == value.shape[1]
    ]
    square = [name for name in square if variables[name].shape[0] > 1] or square  # not scalars
    name = job.pick("square matrix", square, list(filter(LIKELY.fullmatch, square)))
    matrix = variables[name]
    n = check_nodes(matrix.shape[0])
    with decoding("matrix"):
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # SciPy's kernels trust the indices
    if matrix.dtype.kind == "c" and not job.weighted:
        matrix = abs(matrix)
    try:
        entries = as_matrix(matrix)[0].tocoo()
    except ValueError as error:
        raise ReadError(f"in {name}, {error}") from None
    return Links(range(n), entries.row, entries.col, entries.data, directed=True)


def _check_unpacked_size(data: bytes, job: Job) -> None:
    """Measure the compressed variables, which SciPy would unpack without limit."""
    order = {b"IM": "<", b"MI": ">"}.get(data[126:128])
    at, total = 128, 0
    while order and at < len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        inflater = zlib.decompressobj()
        for start in range(at + 8, min(at + 8 + size, len(data)), 2**14) if kind == 15 else ():
            total += len(inflater.decompress(data[start : min(start + 2**14, at + 8 + size)]))
            job.check_size(total)
        at += 8 + size
