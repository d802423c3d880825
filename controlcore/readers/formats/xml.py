"""The XML of GraphML and GEXF. networkx refuses mixed direction, and expands entities."""

from __future__ import annotations

from dataclasses import dataclass, field
from xml.parsers import expat

from controlcore.readers.request import ReadError, check_depth, show


@dataclass(slots=True)
class Element:
    """An XML element, with its line, which ElementTree does not keep."""

    tag: str
    attributes: dict[str, str]
    line: int
    parent: Element | None
    text: list[str] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)  # of its <data> or <attvalue>, by key

    def get(self, name: str, default: str = "") -> str:
        """Return an attribute."""
        return self.attributes.get(name, default)


def parse(data: bytes, root: str) -> dict[str, list[Element]]:
    """Return the elements by tag, except for those inside <data>, which may be any XML."""
    parser = expat.ParserCreate("utf-8")
    found: dict[str, list[Element]] = {}
    stack = [Element("", {}, 0, None)]

    def start(name: str, attributes: dict[str, str]) -> None:
        tag, line, parent = name.rpartition(":")[2], parser.CurrentLineNumber, stack[-1]
        check_depth(len(stack), line)
        if len(stack) == 1 and tag != root:
            raise ReadError(f"its root is {show(tag)}, not {root}; export the network again", line)
        foreign = parent.tag in ("data", "?", "NodeLabel") and tag != "NodeLabel"
        stack.append(Element("?" if foreign else tag, attributes, line, parent))
        if stack[-1].tag in ("graph", "node", "edge", "hyperedge", "key", "attribute"):
            found.setdefault(tag, []).append(stack[-1])
        if tag == "graph" and len(stack) == 3 and len(found["graph"]) > 1:
            raise ReadError("a second graph begins; save each in a file of its own", line)

    def end(name: str) -> None:
        element = stack.pop()
        if element.tag in ("data", "default"):
            stack[-1].values[element.get("key")] = "".join(element.text).strip()
        elif element.tag == "NodeLabel" and (label := "".join(element.text).strip()):  # yEd's
            node = next((above for above in reversed(stack) if above.tag == "node"), element)
            node.values.setdefault("NodeLabel", label)
        elif element.tag == "attvalue":
            key, value = element.get("for", element.get("id")), element.get("value")
            if stack[-2].values.setdefault(key, value) != value:
                stack[-2].values[key] = "changing in time"  # refused if it is used as a weight

    def text(content: str) -> None:
        if stack[-1].tag in ("data", "default", "NodeLabel"):
            stack[-1].text.append(content)

    def entity(*_: object) -> None:
        problem = "XML entities are not expanded; remove the <!ENTITY> and write its text out"
        raise ReadError(problem, parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        problem = f"the XML is cut off or malformed ({expat.ErrorString(error.code)})"
        raise ReadError(f"{problem}; download or save it again", error.lineno) from None
    if "graph" not in found:
        raise ReadError("it holds no <graph>; export the network again")
    return found
