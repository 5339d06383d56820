"""Seeded properties: writing and reading loses nothing, and damage raises only our own error."""

import random
import warnings
from pathlib import Path

import numpy as np
import pytest
from forms import LABELS, edited, imported, loaded, matrix_rows, means, put, text, xls, xlsx
from hypothesis import given, settings
from hypothesis import strategies as st

import instances
from ihs_core import DataWarning, Distribution, FuzzyRandom, InputError, Instance, Mode
from ihs_core.uncertainty.centers import PARAMETERS

AMOUNTS = st.floats(1e-9, 1e12)
TEXTS = st.text(min_size=1, max_size=6).filter(str.strip)
PLACES = st.sampled_from(["NA", "İzmir", "=Hub", "Köln, Süd", 'The "Y"', "a;b", "東京", "null"])


def square(n, cells=AMOUNTS):
    return st.lists(st.lists(cells, min_size=n, max_size=n), min_size=n, max_size=n)


@st.composite
def networks(draw):
    nodes = draw(st.lists(TEXTS, min_size=1, max_size=3, unique=True))
    values = AMOUNTS | square(n := len(nodes))

    def number():
        family = draw(st.sampled_from(list(PARAMETERS)))
        base = np.array(draw(AMOUNTS | square(n, AMOUNTS | st.just(np.inf))))
        base = base if base.ndim else float(base)
        parameters = {key: base * (at + 1) for at, key in enumerate(PARAMETERS[family])}
        return FuzzyRandom(Distribution(family, **parameters), 0, draw(values), draw(values))

    road = Mode("road", number(), number())
    return Instance(
        nodes,
        [road, road.scaled("rail", draw(st.floats(0.1, 9)), 2), Mode("air", number(), 1)],
        flow=draw(values),
        collection=draw(AMOUNTS),
        coordinates=draw(st.none() | st.just(np.arange(2 * n).reshape(n, 2) / -3)),
        defaults=draw(st.fixed_dictionaries({}, optional={"p": st.integers(1, n)})),
        name=draw(TEXTS),
        units=draw(st.fixed_dictionaries({}, optional={"time": TEXTS})),
        source=draw(st.text(max_size=6)),
    )


def contents(instance):
    numbers = [
        (
            mode.name,
            x.center.name,
            {k: v.tolist() for k, v in (x.center.parameters | x.widths).items()},
        )
        for mode in instance.modes
        for x in (mode.cost, mode.time)
    ]
    plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in vars(instance).items()}
    return plain | {"modes": numbers}


@settings(max_examples=60)
@given(networks())
def test_saving_and_loading_loses_nothing(tmp_path, network):
    instances.save(network, path := tmp_path / "network.json")
    assert contents(instances.load(path)) == contents(network)


@settings(max_examples=150)
@given(st.data(), st.lists(PLACES, min_size=2, max_size=5, unique=True), st.sampled_from(",;\t"))
def test_a_written_matrix_is_read_exactly(tmp_path, data, names, delimiter):
    values = (np.array(data.draw(square(len(names)))) * (1 - np.eye(len(names)))).tolist()
    rows, nodes = matrix_rows(values, names, data.draw(st.sampled_from(LABELS)))
    content = text(rows, delimiter).encode(data.draw(st.sampled_from(["utf-8", "utf-16"])))
    network = imported(put(tmp_path, content), decimal=".")
    assert (network.nodes, means(network)) == (nodes, values)


@settings(max_examples=60)
@given(st.dictionaries(st.tuples(PLACES, PLACES), AMOUNTS, min_size=1), st.sampled_from(",;\t"))
def test_written_links_are_read_exactly(tmp_path, links, delimiter):
    rows = [("from", "to", "cost"), *((*ends, cost) for ends, cost in links.items())]
    network = loaded(put(tmp_path, text(rows, delimiter)), decimal=".")
    assert means(network) == [
        [0 if i == j else links.get((i, j), links.get((j, i), np.inf)) for j in network.nodes]
        for i in network.nodes
    ]


VALUES, NAMES = [[0, 5.5, 60], [5.5, 0, 7], [60, 7, 0]], ["Ulm", "Bad Ems", "Köln"]
MATRIX = matrix_rows(VALUES, NAMES, "numbers, names")[0]
LINKS = [["from", "to", "mode", "cost", "flow"], ["A", "B", "road", 5, 1], ["B", "C", "air", 6, 2]]


def placed(path):
    return instances.from_matrices(VALUES, nodes=NAMES, coordinates=path)


def as_flow(path):
    return instances.from_matrices(VALUES, flow=path)


SAMPLES = {
    "json": (
        instances.load,
        (Path(__file__).parents[1] / "stored" / "instance-1.json").read_bytes(),
    ),
    "ap": (instances.load, b"2\n0 0\n3 4\n1 2\n3 4\n1\n3\n0.75\n2\n"),
    "cab rows": (instances.load, b"CAB\n1 1 0 0\n1 2 5. 6.5\n2 1 5. 6.5\n2 2 0 0\n"),
    "cab matrices": (instances.load, b"2\n0\t1\n1\t0\n0\t5\n5\t0\n"),
    "links": (instances.load, text(LINKS).encode()),
    "links in utf-16": (instances.load, text(LINKS, "\t").encode("utf-16")),
    "links in xlsx": (instances.load, xlsx({"lanes": LINKS})),
    "xlsx": (instances.from_matrices, xlsx({"km": MATRIX})),
    "xls": (instances.from_matrices, xls({"km": MATRIX})),
    "coordinates": (placed, "name,x,y\nUlm,1,2\nBad Ems,3,4\nKöln,5,6\n".encode()),
    "flow": (as_flow, text(VALUES).encode()),
    **{
        f"{labels}, {shape}": (
            instances.from_matrices,
            text(matrix_rows(VALUES, NAMES, labels, shape)[0], mark).encode(),
        )
        for labels in LABELS
        for shape, mark in (("full", ","), ("lower", " "), ("upper from the left", ";"))
    },
}
PIECES = [b"", b"", *(bytes([b]) for b in b'\n\n,;\t "-.019e[]{}\0\xff'), b"null", b"1e999", b"Ulm"]


def damaged(content, rng):
    for _ in range(rng.randint(1, 3)):
        at, lines = rng.randrange(len(content) + 1), content.splitlines(True) or [b""]
        line = rng.randrange(len(lines))
        spliced = content[:at] + rng.choice(PIECES) + content[at + rng.choice([0, 1, 1, 4]) :]
        repeated = b"".join(lines[:line] + [lines[line]] * rng.choice([0, 2]) + lines[line + 1 :])
        content = rng.choice([content[:at], repeated, spliced, spliced, spliced])
    return content


def outcome(read, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        try:
            return instances.describe(read(path))
        except InputError:
            return None


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file_raises_only_our_error(tmp_path, kind):
    (read, content), rng = SAMPLES[kind], random.Random(kind)
    assert outcome(read, put(tmp_path, content))
    assert None in [outcome(read, put(tmp_path, damaged(content, rng))) for _ in range(60)]


def test_a_damaged_worksheet_in_a_whole_archive_raises_only_our_error(tmp_path):
    (read, book), rng = SAMPLES["xlsx"], random.Random(0)
    books = (edited(book, rb"(?s).+", lambda xml: damaged(xml[0], rng)) for _ in range(100))
    assert None in [outcome(read, put(tmp_path, content)) for content in books]


@pytest.mark.parametrize("labels", LABELS)
def test_a_full_matrix_that_is_cut_off_is_never_read_as_a_smaller_one(tmp_path, labels):
    content = text(matrix_rows(VALUES, NAMES, labels)[0]).rstrip()
    cuts = [content[:end] for end in range(content.index("\n"), len(content) - 1)]
    assert [cut for cut in cuts if outcome(instances.from_matrices, put(tmp_path, cut))] == []
