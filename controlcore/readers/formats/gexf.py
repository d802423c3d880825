"""GEXF."""

from __future__ import annotations

from controlcore.readers.formats.xml import parse
from controlcore.readers.links import Declared, Links
from controlcore.readers.request import Request


def read(data: bytes, request: Request) -> Links:
    """Read GEXF. Nested nodes are flattened, and a dynamic graph is taken over all time."""
    found, declared, name = parse(data, "gexf"), Declared(), request.weight_names[0].lower()
    graph = found["graph"][0]
    if graph.get("mode") == "dynamic":
        request.notes.append("it is dynamic, so took every node and link that ever exists")
    for node in found.get("node", []):
        declared.add_node(node.attributes.get("id"), node.get("label"), node.line)
    keys = [key for key in found.get("attribute", []) if key.get("title").lower() == name]
    keys = [key for key in keys if key.parent and key.parent.get("class") != "node"]
    for edge in found.get("edge", []):
        arc = edge.get("type", graph.get("defaultedgetype")).lower() == "directed"
        own = [*(edge.values.get(key.get("id")) for key in keys), edge.values.get(name)]
        weight = next(filter(None, [*own, edge.get(name), *(k.values.get("") for k in keys)]), "")
        declared.links.append((edge.get("source"), edge.get("target"), weight, arc, edge.line))
    return declared.finish(request, default_weight="1" * (name == "weight"))
