"""The rule for tables: names, then values, and a refusal where they leave doubt."""

import pytest

GROVE = [
    ("Alder", "Birch"),
    ("Birch", "Cedar"),
    ("Cedar", "Alder"),
    ("Cedar", "Elm"),
    ("Elm", "Fir"),
    ("Elm", "Gum"),
]
NUMBER = {name: k + 1 for k, name in enumerate(["Alder", "Birch", "Cedar", "Elm", "Fir", "Gum"])}


def table(header, form, numbered=False):
    links = [(NUMBER[u], NUMBER[v]) if numbered else (u, v) for u, v in GROVE]
    rows = [form.format(u=u, v=v, k=k, x=k / 8 + 0.1) for k, (u, v) in enumerate(links)]
    return "\n".join([header, *rows]), {tuple(sorted(link)): 1 for link in links}


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("name,bus0,bus1,x", "{k},{u},{v},{x}"),
        ("LINK,A,B,a0,a1", "{k},{u},{v},3,0"),
        ("osmid,u,v,key,length", "9{k}7,{u},{v},0,{x}"),
        ("#ID\tEntrez Interactor A\tEntrez Interactor B\tScore", "77{k}\t{u}\t{v}\t-"),
        ("synapses,pre,post", "4,{u},{v}"),
        ("Team 1,Team 2", "{u},{v}"),
        ("0,1,weight", "{u},{v},{x}"),
        ("segment,orig,dst", "S{k},{u},{v}"),
        ("score,p,q", "{x},{u},{v}"),
        ('"from" "to"', '"9{k}" "{u}" "{v}"'),
        ("", "{u} {v} {x} {x} 0.5 100 7"),
    ],
)
def test_the_ends_are_found(read, header, form, numbered):
    text, links = table(header, form, numbered)
    assert read(text) == links


@pytest.mark.parametrize("form", ["L{k},{u},{v}", "{u}\tbinds\t{v}", "2020,{u},{v},{x}"])
def test_with_no_header_the_names_that_two_columns_share_decide(read, form):
    text, links = table("", form)
    assert read(text) == links and "for the nodes" in read.note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("", "{k},{u},{v}", True)[0], "not clear"),
        (table("", "Z,7,{u},x{u},{v},x{v}")[0], "not clear"),
        (table("", "{x} 1{x}")[0], "no two columns"),
        (table("", "{k},{u}{v}")[0], "table of nodes"),
        (table("id,group", "{k},2")[0], "table of nodes"),
        (table("name,kind,size", "{u}{v},tree,{k}")[0], "table of nodes"),
        (table("tree,bark,height", "{u}{v},rough,{x}")[0], "table of nodes"),
        (table(",bee,moth,wasp", "{u}{v},{k},2,3")[0], "two-mode"),
        (table("V1,V2,V3,V4", "0,1,1,0")[0] + "\n1,0,0,1", "two-mode"),
    ],
)
def test_doubt_is_refused_with_the_first_rows(read, text, cause):
    message = read.error(text)
    assert cause in message and "['" in message


def test_columns_and_weight_by_name_or_position(read):
    text = "A title\nwho,n,whom,m\na,5,b,7\nb,6,c,8\n"
    assert read(text, columns=("whom", "who"), weight="m") == {("a", "b"): 7, ("b", "c"): 8}
    assert read(text, columns=(1, "whom"), weight=2) == {("a", "b"): 5, ("b", "c"): 6}
    assert read("1 2 {'km': 4, 'weight': 1}\n", weight="km") == {(1, 2): 4}
    assert "give 1 to 4" in read.error(text, columns=("who", 9))
    assert "no single column 'km'" in read.error("from,to,m\na,b,1\n", weight="km")
    assert "no columns" in read.error("*Vertices 1\n", columns=(1, 2))
    for columns in ("ab", [1], [1, 1]):
        with pytest.raises(ValueError, match="give two"):
            read(text, columns=columns)


@pytest.mark.parametrize("row", ["#REF!,c", "c,#N/A", "#DIV/0!,c"])
def test_a_spreadsheets_error_is_neither_a_node_nor_a_comment(read, row):
    assert "line 3" in read.error(f"source,target\na,b\n{row}\n")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("// made by a tool\nstrict graph {\na -- b\n}", "DOT"),
        ("# a\nb\nc\n# b\nc\n", "LGL"),
        ("# 1\n2 5\n3 6\n# 2\n3 7\n", "LGL"),
        ("DL\nN=3\nFORMAT=EDGELIST1\nDATA:\n1 2\n2 3\n", "UCINET"),
        ("dl nr=2, nc=2\ndata:\n1 0\n0 1\n", "UCINET"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\n~ init_node term_node\n\t1\t2\t;\n", "TNTP"),
        ("function mpc = case2\nmpc.branch = [\n1 2 0.1;\n];\n", "MATPOWER"),
        ("a: [b, c]\n", "adjacency list"),
        ("a -> b, c\n", "adjacency list"),
        ("1 Ann\n2 Bo\n#\n1 2\n", "TGF"),
    ],
)
def test_a_format_that_is_not_read_is_named(read, text, name):
    assert f"{name} " in read.error(text)
