"""Explorer: the mean degree moves through e."""

from __future__ import annotations

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse
from scipy.special import lambertw

from controlcore import theory
from controlcore.generators import erdos_renyi
from controlcore.leaf_removal import ControlCore, control_core
from controlcore.network import Network, Seed, from_links
from controlcore.viz.drawing import draw_network, layout
from controlcore.viz.explorers.base import Explorer, network_data
from controlcore.viz.style import GREY, PALE_RED, RED

_DRAWN, _SIDE = 200, 20  # the most nodes that are drawn with their links, and a grid's side


def onset_explorer(n: int = 50, seed: Seed = 0) -> Explorer:
    """Slide ⟨k⟩ through e: the W system, n_core, and one sample of n nodes that gains links.

    Up to 200 nodes are drawn, but so few blur the onset: it takes some 100,000 to follow the
    theory. Of those, a grid shows the fates of 400.
    """
    rng = np.random.default_rng(seed)
    upper = sparse.triu(erdos_renyi(n, 5, rng).adjacency, format="csr")
    links = np.column_stack(upper.nonzero())[rng.permutation(upper.nnz)]

    def sample(k: float) -> Network:
        return from_links(n, *links[: round(n * k / 2)].T)

    degrees = sorted([*(np.arange(5, 51) / 10).tolist(), math.e])
    frames = [_frame(k, control_core(sample(k))) for k in degrees]
    grid = np.sort(np.append(np.linspace(0, 5, 101), math.e))
    curve = theory.erdos_renyi(grid).n_core
    data = {
        "n": n,
        "frames": frames,
        "curve": [grid.tolist(), curve.tolist()],
        "isolated": PALE_RED,
    }

    start = degrees.index(3.5)
    k, frame = degrees[start], frames[start]
    still, (plane, share, picture) = plt.subplots(1, 3, figsize=(8, 2.7), layout="constrained")
    plane.plot(grid, k * np.exp(-grid), "-", k * np.exp(-grid), grid, "--")
    plane.plot(frame["w1"], frame["w2"], "ko")
    plane.set(xlabel="$W_1$", ylabel="$W_2$", title=rf"$\langle k \rangle = {k}$")
    share.plot(grid, curve, "-", k, frame["n_core"], "ko")
    share.plot(degrees, [each["found"] for each in frames], "ko", ms=2.5, mfc="none", mew=0.6)
    share.set(xlabel=r"$\langle k \rangle$", ylabel=r"$n_\mathrm{core}$")
    if n <= _DRAWN:
        positions = layout(sample(3))
        data |= network_data(sample(5), positions) | {"links": links.tolist()}
        kinds: dict = dict.fromkeys(range(n), "removed") | dict.fromkeys(frame["core"], "core")
        draw_network(picture, sample(k), kinds, positions, size=14, labels=False)
    else:
        colours = [(GREY, PALE_RED, RED)[int(fate)] for fate in frame["fates"]]
        row, column = np.divmod(np.arange(len(colours)), _SIDE)
        picture.scatter(column, -row, 45, colours, marker="s", linewidths=0)
        picture.set_axis_off()
    return Explorer("onset", "The onset of the core", data, {"frame": start}, still)


def _frame(k: float, core: ControlCore) -> dict[str, Any]:
    w1, w2 = theory.solve_w(k)
    frame = {"k": k, "name": "e" if k == math.e else f"{k:.1f}", "w1": w1, "w2": w2}
    frame |= {"w": lambertw(k).real, "n_core": theory.erdos_renyi(k).n_core, "found": core.n_core}
    if core.original.n_nodes <= _DRAWN:
        return frame | {"links": core.original.n_links, "core": core.nodes}
    fates = np.zeros(core.original.n_nodes, dtype=int)
    fates[core.isolated_rows], fates[core.linked_rows] = 1, 2
    return frame | {"fates": "".join(map(str, fates[: _SIDE**2]))}
