"""OR-Library AP and CAB files, on networks of three nodes."""

import pytest
from forms import loaded, means, put, refusal

import instances

AP = "3\n0 0\n3000 4000\n-3000 4000\n1 2 3\n4 5 6\n7 8 9\n2\n3.0\n0.75\n2.0\n"
FLOW, DISTANCE = [[0, 2, 3], [4, 0, 6], [7, 8, 0]], [[0, 5.125, 9], [5.125, 0, 4], [9, 4, 0]]
ROWS = "".join(
    f" {i + 1} {j + 1}  {FLOW[i][j]}. {DISTANCE[i][j]}\n" for i in range(3) for j in range(3)
)
MATRICES = "3\n\n" + "".join("\t".join(map(str, row)) + "\n" for row in FLOW + DISTANCE)


@pytest.mark.parametrize(
    "content",
    [AP, AP.replace("\n", " \r\n\r\n"), AP.replace(" ", "\t"), AP.replace("3\n4 5", "3 4\n5")],
)
def test_ap(tmp_path, content):
    ap = loaded(put(tmp_path, content, "3.2"))
    assert (ap.name, ap.nodes, ap.collection, ap.distribution) == ("3.2", ("1", "2", "3"), 3, 2)
    assert means(ap) == means(ap, "time") == [[0, 5, 5], [5, 0, 6], [5, 6, 0]]
    assert ap.flow.tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    assert ap.coordinates[2].tolist() == [-3000, 4000]
    assert ap.defaults == {"p": 2, "weight": 1, "cost_discount": 0.75, "time_discount": 0.75}


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        "3\n" + ROWS,
        "The 3 node set, from a survey in 1970.\n\ni j flow distance\n" + ROWS + ";\n",
        ROWS.replace("  ", "\t"),
        ROWS.encode("utf-16"),
        MATRICES,
        MATRICES.replace("\t", ","),
        MATRICES.replace("\t", " ").replace("\n", "\r\n"),
    ],
)
def test_cab(tmp_path, content):
    cab = loaded(put(tmp_path, content))
    assert means(cab) == means(cab, "time") == DISTANCE
    assert (cab.flow.tolist(), cab.defaults) == (FLOW, {"weight": 1})


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (AP[:-9], "cut off"),
        (AP.replace("4 5 6", "4 x 6"), "row 6, column 2 (B6): 'x' is not a number"),
        (AP.replace("4 5 6", "4 -5 6"), "row 6, column 2 (B6): '-5' is negative"),
        (AP.replace("\n2\n", "\n4\n"), "p must be from 1 to 3"),
        (MATRICES[:-4], "cut off"),
        (MATRICES.replace("8", "-8"), "row 5, column 2 (B5): '-8' is negative"),
        (ROWS[:-3], "row 9, column 4"),
        ("".join(ROWS.splitlines(True)[:7]), "without the pair 3 2"),
        (ROWS + "1 2 2 6\n", "row 10, column 4 (D10): '6' disagrees"),
        (ROWS + "1 0 2 6\n", "row 10, column 2 (B10): '0' is not a node's number"),
        ("Dear Ada,\nhere is the data.\n", "its layout is none of"),
        (",A,B\nA,0,5\nB,6,0\n", "ihs import"),
        ("0,5,6\n5,0,7\n6,7,0\n", "ihs import"),
    ],
)
def test_a_bad_file_is_named(tmp_path, content, expected):
    message = refusal(instances.load, path := put(tmp_path, content))
    assert message.startswith(f"{path}: ") and expected in message
