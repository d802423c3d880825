"""The look of the book's plots."""

from __future__ import annotations

import matplotlib as mpl
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes

from controlcore.viz.style import COLOURS

_MARKERS = "os^Dv<"


def use_style() -> None:
    """Set matplotlib's defaults to the book's."""
    mpl.rcParams.update(
        {
            "figure.figsize": (8, 3.3),
            "figure.constrained_layout.use": True,
            "font.size": 10.5,
            "axes.prop_cycle": cycler(color=COLOURS),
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
    look: dict = {"color": COLOURS[series], "marker": _MARKERS[series], "mfc": "none"} | options
    ax.errorbar(samples.mean().index, samples.mean(), samples.std(), ls="", lw=0.9, **look)
    ax.set_xlabel(r"mean degree $\langle k \rangle$")
