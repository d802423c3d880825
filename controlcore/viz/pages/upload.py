"""A widget that takes a network file from the reader's computer."""

from __future__ import annotations

import html
import tempfile
import warnings
from pathlib import Path
from typing import Any

import ipywidgets

from controlcore.network import Graph, Network, as_network
from controlcore.readers import read_network

_STILL = "In JupyterLab, an upload button appears here."


class Upload(ipywidgets.VBox):
    """An upload button, with `read_network`'s options."""

    def __init__(self) -> None:
        self._network: Network | None = None
        self._button = ipywidgets.FileUpload(description="Network file", layout={"width": "auto"})
        self._options = {
            name: ipywidgets.Checkbox(description=name, indent=False, layout={"width": "auto"})
            for name in ("weighted", "keep_self_loops", "symmetrize")
        }
        self._status = ipywidgets.HTML()
        controls = [self._button, *self._options.values()]
        super().__init__([ipywidgets.HBox(controls), self._status])
        for control in controls:
            control.observe(self._read, "value")

    def network(self, default: Graph) -> Network:
        """Return the uploaded network, or `default` if no file was chosen."""
        if not self._button.value:
            return as_network(default)
        if self._network is None:
            raise ValueError("the uploaded file was not read; see the message under the button")
        return self._network

    def _read(self, _: object) -> None:
        if not self._button.value:
            return
        file, self._network = self._button.value[0], None
        options: dict[str, Any] = {name: box.value for name, box in self._options.items()}
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", UserWarning)
            path = Path(folder, Path(file["name"]).name)
            try:
                path.write_bytes(file["content"])
                self._network = read_network(path, **options)
                size = f"{self._network.n_nodes:,} nodes and {self._network.n_links:,} links"
                lines = [f"Read {size}. Now run the cells below.", *(str(n.message) for n in notes)]
            except (ValueError, OSError, MemoryError) as error:  # a callback's errors go unseen
                lines = [f"Not read: {error}"]
        lines = [html.escape(line.replace(str(path), path.name)) for line in lines]
        self._status.value = f'<div role="status">{"<br>".join(lines)}</div>'

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        still = {"text/plain": _STILL, "text/html": f"<p><em>{_STILL}</em></p>"}
        return super()._repr_mimebundle_(**kwargs) | still
