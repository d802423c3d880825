"""The look of the book's plots."""

from __future__ import annotations

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from controlcore.viz.style import COLOURS

# Red is kept for the core, and squares, diamonds and upright triangles for kinds of node.
SERIES = (COLOURS[0], COLOURS[2], COLOURS[4], COLOURS[3], COLOURS[5], "#555555")
_MARKERS = "o<>x+1"
_PHONE = 4.0  # inches, at which text keeps about its size on a screen of 390 pixels


def use_style() -> None:
    """Set matplotlib's defaults to the book's."""
    mpl.rcParams.update(
        {
            "figure.figsize": (8, 3.3),
            "figure.constrained_layout.use": True,
            "font.size": 10.5,
            "axes.prop_cycle": cycler(color=SERIES),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 10.5,
            "axes.titlelocation": "left",
            "legend.frameon": False,
            "legend.fontsize": 9.5,
            "lines.markersize": 5,
        }
    )


def plot_samples(
    ax: Axes, table: pd.DataFrame, column: str, series: int = 0, **options: object
) -> None:
    """Plot a sweep's mean of `column` against mean degree, with bars of one standard deviation."""
    samples = table.groupby("mean_degree")[column]
    look: dict = {"color": SERIES[series], "marker": _MARKERS[series], "mfc": "none"} | options
    ax.errorbar(samples.mean().index, samples.mean(), samples.std(), ls="", lw=0.9, **look)
    ax.set_xlabel(r"mean degree $\langle k \rangle$")


def restack(figure: Figure) -> bool:
    """Lay a figure's panels out in one narrow column. Say whether it was wide, and plain enough."""
    (width, height), specs = figure.get_size_inches(), [ax.get_subplotspec() for ax in figure.axes]
    grids = {spec.get_gridspec() if spec else None for spec in specs}
    if width <= 5 or figure.subfigs or len(grids) != 1 or (grid := grids.pop()) is None:
        return False
    places = [spec for spec in specs if spec]
    panels = sorted({(spec.num1, spec.num2) for spec in places})  # twin axes share a place
    tall = np.clip(1.1 * _PHONE * height / grid.nrows / (width / grid.ncols), 1.9, 3.1)
    column = figure.add_gridspec(len(panels), 1)
    for ax, spec in zip(figure.axes, places, strict=True):
        ax.set_subplotspec(column[panels.index((spec.num1, spec.num2))])
        if ax.axison and ax.yaxis.get_label_position() == "left" and grid.ncols > 1:
            ax.tick_params(labelleft=True)  # which sharing an axis had hidden
    for legend in list(figure.legends):
        names = [text.get_text() for text in legend.get_texts()]
        legend.remove()
        figure.legend(
            [*filter(None, legend.legend_handles)], names, loc="outside lower center", ncols=2
        )
    figure.set_size_inches(_PHONE, tall * len(panels) + 0.6 * len(figure.legends))
    return True
