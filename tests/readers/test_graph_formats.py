import pytest


def graphml(body, default="undirected", keys=""):
    return f'<graphml>{keys}<graph edgedefault="{default}">\n{NODES}\n{body}</graph></graphml>'


def gexf(body, default="undirected"):
    graph = f'<graph defaultedgetype="{default}"><nodes>{NODES}</nodes>\n<edges>{body}</edges>'
    return f"<gexf>{graph}</graph></gexf>"


def gml(body):
    return f'Creator "me"\ngraph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]\n{body} ]'


NODES = '<node id="1"/><node id="2"/><node id="3"/>'
EDGE = '<edge source="1" target="2"/>'
BACK = '<edge source="2" target="1"/>'


@pytest.mark.parametrize(
    "text",
    [
        "% remark\n*Network x\n*VERTICES 3\n*arcs\n*Edges\n1 2 c Red\n",
        "*Vertices 3\n*Arcs\n1 2\n*Arcslist\n2 1\n3\n",
        '*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Edgeslist\n2 1\n',
        "*Vertices 3\n*Matrix\n0 1 0\n1 0\n0\n0 0 0\n",
        "*Vertices 3 1\n*Matrix\n1 0\n",
        "*Vertices 3\n*Edges\n1 2\n*Partition x\n*Vertices 3\n1\n1\n2\n",
        gml("edge [ source 1 target 2 graphics [ source 3 ] ] # ]\nedge [ source 1 target 2 ]"),
        gml("directed 1 edge [ source 1 target 2 ] edge [ source 2 target 1 ]"),
        graphml(EDGE + EDGE),
        graphml(EDGE + BACK, "directed"),
        graphml('<edge source="1" target="2" directed="false"/>', "directed"),
        graphml(EDGE + '<data key="x"><node id="9"/></data>'),
        '<?xml version="1.0"?>\n<!-- remark -->\n<!DOCTYPE graphml SYSTEM "g.dtd">' + graphml(EDGE),
        gexf(EDGE),
        gexf('<edge source="1" target="2" type="mutual"/>', "directed"),
    ],
)
def test_one_link_and_an_isolated_node(read, text):
    assert read(text) == {(1, 2): 1}
    assert read.labels == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ('*Vertices 3\n2 "Lee, Al" 0.1 0.2\n1 C#\n', ["C#", "Lee, Al", "3"]),
        ('*Vertices 2\n1 "a"\n2 "a"\n', [1, 2]),
        ('graph [ node [ id 7 label "a" ] node [ id 8 label "a" ] ]', [7, 8]),
        ('graph [ node [ id 7 label "Zo&#235; [R&not D]" ] ]', ["Zoë [R&not D]"]),
        (
            '<gexf><graph><node id="x" label="a"/><node id="y" label="a"/></graph></gexf>',
            ["x", "y"],
        ),
        (
            '<graphml><key id="k" for="node" attr.name="name"/><graph>'
            '<node id="n0"><data key="k">007</data></node></graph></graphml>',
            ["007"],
        ),
        (
            '<?xml version="1.0" encoding="KOI8-R"?>'
            '<graphml><graph><node id="Юг"/></graph></graphml>'.encode("koi8-r"),
            ["Юг"],
        ),
    ],
)
def test_labels(read, text, labels):
    read(text)
    assert read.labels == labels


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 3\n*Edges\n1 2\n2 3 2.5 c Red\n",
        gml("edge [ source 1 target 2 value 1 ] edge [ id 9 source 2 target 3 value 2.5 ]"),
        gexf(EDGE + '<edge source="2" target="3" weight="2.5"/>'),
        graphml(
            EDGE + '<edge source="2" target="3"><data key="k">2.5</data></edge>',
            keys='<key id="k" for="edge" attr.name="Weight"><default>1</default></key>',
        ),
    ],
)
def test_weights_and_their_defaults(read, text):
    assert read(text, weighted=True) == {(1, 2): 1, (2, 3): 2.5}


@pytest.mark.parametrize(
    ("text", "line", "part"),
    [
        ("*Vertices 3\n*Edges\n1 2\n*Arcs\n2 3\n", 5, "symmetrize"),
        ("*Vertices 3\n*Edges\n1 4\n", 3, "not a vertex"),
        ("*Vertices 3\n*Edges\n0 1\n", 3, "not a vertex"),
        ("*Vertices 3\n*Edges\n1\n", 3, "one field"),
        ("*Vertices 3\n*Egdes\n1 2\n", 2, "unknown"),
        ("*Vertices 2\n*Matrix\n0 1\n", 2, "2 entries"),
        ("*Vertices 2\n*Edges\n*Network b\n*Vertices 2\n", 4, "second network"),
        ("*Vertices 99999999999\n", 1, "limit"),
        (gml("directed 1\nedge [ source 1 target 2 ]"), 4, "symmetrize"),
        (gml("edge [ source 1 target 4 ]"), 3, "undeclared node '4'"),
        (gml("node [ id 1 ]"), 3, "repeats the id"),
        (gml("edge [ source 1"), 3, "cut off"),
        (gml('name "open'), 3, "quotes"),
        ("graph [" + "a [" * 200, 1, "limit"),
        (graphml(EDGE, "directed"), 3, "symmetrize"),
        (graphml('<edge source="1" target="2" directed="true"/>'), 3, "symmetrize"),
        (graphml("<hyperedge/>"), 3, "hyperedge"),
        (graphml("</graph><graph>"), 3, "second graph"),
        (graphml(EDGE)[:-5], 3, "cut off"),
        (graphml("<a>" * 200), 3, "limit"),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]>' + graphml("&a;"), 1, "entities"),
        (gexf(EDGE, "directed"), 2, "symmetrize"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_errors_give_line_and_cause(read, text, line, part):
    message = read.error(text)
    assert f"line {line}:" in message and part in message, message


@pytest.mark.parametrize(
    ("text", "labels", "note"),
    [
        ("*Vertices 3\nx\n70 b\n9 c\n*Edges\nx 70\n", ["x", "b", "c"], ""),
        ("*Vertices 3\n*Edges\n0 2\n", [0, 1, 2], ""),
        ('*Vertices 2\n*Edges :1 "likes"\n1 2\n*Edges :2 "knows"\n2 1\n', [1, 2], "2 relations"),
        ("*Vertices 2\n*Edges\n1: 1 2\n2: 1 2\n", [1, 2], "2 relations"),
        (
            '<graphml><key id="s" attr.name="SUID"/><key id="n" attr.name="name"/><graph>'
            '<node id="61"><data key="n">a</data></node><node id="62"><data key="n">b</data></node>'
            '<edge source="61" target="62"/></graph></graphml>',
            ["a", "b"],
            "",
        ),
        ('{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}', [1, 2], ""),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "edges": [{"source": "a", "target": "b"}]}',
            ["a", "b"],
            "",
        ),
        (
            "% sized, heavy nodes\n4 1 111 2\n9 8 8 2 5\n9 8 8 1 5\n9 8 8\n9 8 8\n",
            [1, 2, 3, 4],
            "weights",
        ),
        (
            "% sym dynamic\n1 2 +1 9\n1 2 -1 10\n2 1 +1 11\n2 3 -1 8\n2 3 +1 7\n",
            [1, 2, 3],
            "1 removed",
        ),
    ],
)
def test_one_link_in_a_dialect(read, text, labels, note):
    assert len(read(text)) == 1 and read.labels == labels and note in read.note


def test_weight_names_an_attribute(read):
    key = '<key id="k" for="edge" attr.name="km"/>'
    for text in [
        gml("edge [ source 1 target 2 km 7 weight 2 ]"),
        graphml('<edge source="1" target="2"><data key="k">7</data></edge>', keys=key),
        gexf(
            '<edge source="1" target="2"><attvalues>'
            '<attvalue for="km" value="7"/></attvalues></edge>'
        ),
        '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2, "km": 7}]}',
    ]:
        assert read(text, weight="km") == {(1, 2): 7}
        assert "no link has the attribute 'miles'" in read.error(text, weight="miles")
