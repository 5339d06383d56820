"""AMPL, TSPLIB, TNTP, GeoJSON and routing replies, each against its specification."""

import itertools
import json
import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from forms import heard, imported, loaded, means, put, refusal, text
from test_reading_properties import damaged, outcome

import instances
from instances.record.record import collecting

INPUTS = Path(__file__).parents[1] / "inputs"
NODES = ["A", "B", "C", "D"]
DISTANCES = "param dist : A B C := A 0 1 2 B 3 0 4 C 5 6 0;\n"
MODEL = """set N; param cost{N, N}; param flow{N, N};
printf{i in N, j in N} "= %g %g\\n", if i = j then 0 else cost[i, j], flow[i, j]; end;"""


def ampl_parameter(name, rng):
    """Records of every kind, which give each pair at most once."""
    left, records, transposed = [*itertools.product(NODES, NODES)], [], False

    def value(i, j, dot="."):
        if (i, j) not in left or (dot and rng.random() < 0.3):
            return dot
        left.remove((i, j))
        return rng.choice(["{}", "{}.5", "{}e1"]).format(rng.randint(1, 99))

    for _ in range(rng.randint(0, 3)):
        kind, (i, j) = rng.choice(["list", "row", "column", "one", "table"]), rng.choice(left)
        if kind == "table":
            again = "[*,*]" if not records or "tr" not in records[-1] or rng.random() < 0.5 else ""
            turned = rng.random() < 0.5
            transposed = turned or (transposed and not again)
            rows, columns = rng.sample(NODES, 2), rng.sample(NODES, 3)
            body = ([a, *(value(*(a, b)[:: 1 - 2 * transposed]) for b in columns)] for a in rows)
            head = f"{again} {'(tr)' * turned} : {' '.join(columns)} :=\n"
            records.append(head + text(body, " "))
        else:
            forms = {"list": f"[*,*] {i}, '{j}'", "row": f"[{i},*] {j}", "column": f"[*,{j}] {i}"}
            records.append(f"{forms.get(kind, f'[{i},{j}]')} {value(i, j, dot='')}")
    comment = rng.choice(["\n", " # A B 1;\n", " /* ; param flow := A B 1;\n*/ "])
    return f"param {name} default {rng.randint(1, 9)} {comment.join(records)};{comment}"


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
@pytest.mark.parametrize("seed", range(40))
def test_ampl_data_mean_what_they_mean_to_glpk(tmp_path, seed):
    rng = random.Random(seed)
    parameters = ampl_parameter("cost", rng) + ampl_parameter("flow", rng)
    data = put(tmp_path, f"data; set N := A B C D;\n{parameters}end;\nparam flow := A B 1;")
    command = ["glpsol", "--check", "-m", put(tmp_path, MODEL, "m.mod"), "-d", data]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    truth = np.array([line.split()[1:] for line in lines if line[:1] == "="], float).reshape(
        4, 4, 2
    )
    for network in (loaded(data), imported(f"{data}#cost", flow=f"{data}#flow")):
        order = np.ix_(*[[network.nodes.index(node) for node in NODES]] * 2)
        assert np.array(means(network))[order].tolist() == truth[..., 0].tolist()
        assert np.broadcast_to(network.flow, (4, 4))[order].tolist() == truth[..., 1].tolist()


def test_ampl_values_for_each_node_and_a_model_above_the_data(tmp_path):
    model = "set N;\nparam demand{N, N} >= 0, default 3;\nvar x{N};\ndata;\n"
    hubs = "param : capacity fixed_cost := A 10 1 B 20 2 C Infinity 3;"
    network = loaded(put(tmp_path, model + DISTANCES + hubs))
    assert (network.flow == 3).all() and network.opening_cost.tolist() == [1, 2, 3]
    assert network.capacity.tolist() == [10, 20, np.inf]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("param flow := A B 1 A B 2;", "line 2: flow[A, B] is given twice"),
        ("param flow := [*,*,road] A B 1;", "has 3 subscripts"),
        ("param flow := A B 1; let flow[A,B] := 2;", "this is a command"),
        ("/* param flow := A B 1;", "line 2: no */"),
        ("param flow : A B := A 1 2 B 3;", "the last row of 'flow' is short"),
        ("param flow := A B -1;", "line 2: '-1' is negative"),
        (DISTANCES, "'dist' is given twice"),
    ],
)
def test_ampl_that_is_refused(tmp_path, statement, message):
    assert message in refusal(instances.load, put(tmp_path, DISTANCES + statement))


@pytest.mark.parametrize("order", ["ROW", "COL"])
@pytest.mark.parametrize("part", ["UPPER", "LOWER", "UPPER_DIAG", "LOWER_DIAG"])
@pytest.mark.parametrize("n", [2, 5])
def test_tsplib_triangles(tmp_path, n, part, order):
    half = np.triu(np.random.default_rng(n).integers(1, 999, (n, n)), 1)
    weights, cells = half + half.T, itertools.product(range(n), repeat=2)
    cells = [cell if order == "ROW" else cell[::-1] for cell in cells]
    inside = [(i, j) for i, j in cells if ("DIAG" in part if i == j else (i < j) == ("UP" in part))]
    head = f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {part}_{order}\n"
    content = f"{head}EDGE_WEIGHT_SECTION\n{' '.join(str(weights[at]) for at in inside)}\nEOF\n"
    assert means(loaded(put(tmp_path, content))) == weights.tolist()
    assert "DIMENSION right" in refusal(instances.load, put(tmp_path, content.replace("EOF", "7")))


@pytest.mark.parametrize(
    ("kind", "weight"),
    {"CEIL_2D": 15, "ATT": 5, "MAN_2D": 20, "MAX_2D": 10, "EUC_3D": 17, "MAN_3D": 30}.items(),
)
def test_tsplib_measures(tmp_path, kind, weight):
    axes = int(kind.endswith("3D")) + 2
    content = f"EDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n1{' 0' * axes}\n2{' 10.1' * axes}\n"
    assert means(loaded(put(tmp_path, content))) == [[0, weight], [weight, 0]]
    special = put(tmp_path, content.replace(kind, "XRAY1"))
    assert "'XRAY1', and only" in refusal(instances.load, special)


def test_tsplib_draws_with_its_display_data_and_measures_with_its_weights():
    network = loaded(INPUTS / "valleys.tsp")
    assert (means(network)[0][:3], network.coordinates[0].tolist()) == ([0, 74, 175], [560, 922.5])


def cheapest(links, origin, through):
    """Each node's least length, and then time, by relaxing every link many times."""
    best = {origin: (0, 0)}
    for _, (tail, head, length, time) in itertools.product(range(12), links):
        if tail in best and (tail == origin or tail >= through):
            way = best[tail][0] + length, best[tail][1] + time
            best[head] = min(best.get(head, way), way)
    return best


@pytest.mark.parametrize("seed", range(25))
def test_tntp_paths_pass_no_barred_node(tmp_path, seed):
    rng = random.Random(seed)
    through, zones = rng.choice([1, 3, 5, 6]), range(1, 5)
    links = [
        (*rng.sample(range(1, 10), 2), rng.randint(0, 4), rng.randint(1, 9)) for _ in range(30)
    ]
    head = f"<NUMBER OF ZONES> 4\n<FIRST THRU NODE> {through}\n<NUMBER OF LINKS> 30\n"
    rows = "".join(f"\t{a}\t{b}\t{9 - time}\t{length}\t{time};\n" for a, b, length, time in links)
    file = put(tmp_path, f"{head}<END OF METADATA>\n~ a comment\n{rows}")
    network = imported(file, shortest_paths=bool(seed % 2))
    for origin in zones:
        ways = [cheapest(links, origin, through).get(zone, (np.inf, np.inf)) for zone in zones]
        found = zip(means(network)[origin - 1], means(network, "time")[origin - 1], strict=True)
        assert [*found] == ways


@pytest.mark.parametrize("through", [1, 3])
def test_tntp_roads_on_no_shortest_path_are_listed_as_not_used(tmp_path, through):
    taken = ["1 3 9 1 1", "3 4 9 1 1", "4 5 9 1 1", "5 6 9 1 1", "6 2 9 1 1", "2 1 9 7 1"]
    detour, parallel, dead_end, back = "1 2 9 6 1", "3 4 9 2 1", "4 7 9 1 1", "3 1 9 1 1"
    roads = [detour, parallel, *taken, dead_end, back]
    head = f"<NUMBER OF ZONES> 2\n<FIRST THRU NODE> {through}\n"
    with collecting() as entries:
        network = imported(put(tmp_path, head + "\n".join(roads)))
    (unused,) = (x for x in entries if "other roads" in x.claim.text)
    assert means(network) == [[0, 5], [7, 0]]
    assert (unused.claim.used, unused.content) == (False, [detour, parallel, dead_end, back])


def test_tntp_columns_positions_and_times_alone(tmp_path):
    roads = INPUTS / "town_net.tntp"
    nodes = put(tmp_path, "Node\tX\tY\t;\n" + "".join(f"{i}\t{i}\t-{i}\t;\n" for i in range(1, 11)))
    by_time = imported(roads, columns={"cost": "Free Flow Time"}, coordinates=nodes)
    assert means(by_time) == means(by_time, "time") == means(imported(time=roads))
    assert by_time.coordinates.tolist() == [[i, -i] for i in range(1, 6)]
    assert "did you mean 'toll'" in refusal(instances.load, roads, columns={"cost": "tol"})


@pytest.mark.parametrize(("name", "role"), [("town_net.tntp", "cost"), ("town_trips.tntp", "flow")])
def test_a_tntp_file_that_is_cut_off(tmp_path, name, role):
    cut = put(tmp_path, "".join((INPUTS / name).read_text().splitlines(True)[:-6]))
    given = {"cost": INPUTS / "town_net.tntp", role: cut}
    assert "cut off" in refusal(instances.from_matrices, **given)


def feature(position, **properties):
    geometry = {"type": "Point", "coordinates": position}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


@pytest.mark.parametrize("seed", range(8))
def test_geojson_points_are_matched_by_any_property(tmp_path, seed):
    rng = np.random.default_rng(seed)
    places = rng.uniform(-80, 80, (4, 3)).round(3).tolist()
    points = [
        feature(place, code=f"x{at}", lat="north", town=node, FixedCost=f"${at + 1},000.50")
        for at, (node, place) in enumerate(zip(NODES, places, strict=True))
    ]
    line = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": places}}
    content = {"type": "FeatureCollection", "features": rng.permutation([*points, line]).tolist()}
    file, flows = put(tmp_path, json.dumps(content), "a.json"), put(tmp_path, "from,to,flow\nA,B,5")
    network = imported("great-circle", flow=flows, coordinates=file, opening_cost=file)
    order = [network.nodes.index(node) for node in NODES]
    assert network.geographic and network.coordinates[order].tolist() == [x[:2] for x in places]
    assert network.opening_cost[order].tolist() == [1000.5, 2000.5, 3000.5, 4000.5]


@pytest.mark.parametrize("seed", range(8))
def test_a_routing_reply_with_nulls(tmp_path, seed):
    rng = np.random.default_rng(seed)
    times = np.where(rng.random((4, 4)) < 0.3, None, rng.integers(1, 99, (4, 4)))
    file = put(tmp_path, json.dumps({"code": "Ok", "durations": times.tolist()}))
    expected = np.where(np.eye(4), 0, np.nan_to_num(times.astype(float), nan=np.inf)).tolist()
    for source in (file, f"{file}#durations"):
        network, said = heard(instances.from_matrices, time=source)
        assert means(network) == means(network, "time") == expected and "equal the times" in said


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"code": "TooBig", "message": "Too many"}, "replied with an error: Too many"),
        ({"distances": [[0, 1, 2], [1, 0, 3]]}, "row 1 has 3 values"),
        ({"distances": [[0, "far"], [1, 0]]}, "row 1, column 2: 'far'"),
        ({"durations": [[0, 1], [1, 0]]}, "for times alone, use --time"),
        ({"towns": []}, "it is JSON, but neither"),
        (
            {"distances": [[5]], "sources": [{"location": [1, 2]}]}
            | {"destinations": [{"location": [3, 4]}]},
            "sources are not its destinations",
        ),
    ],
)
def test_a_routing_reply_that_is_refused(tmp_path, reply, message):
    assert message in refusal(instances.from_matrices, put(tmp_path, json.dumps(reply)))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("3 2", (2, None, 1, 1)),
        ("3 2 0.4", (2, 0.4, 1, 1)),
        ("3 2 0.75 3 2", (2, 0.75, 3, 2)),
        ("3 2 3 0.75 2", (2, 0.75, 3, 2)),
    ],
)
def test_a_first_line_with_p_and_the_factors(tmp_path, header, expected):
    file = put(tmp_path, f"{header}\n0 1 2\n3 0 4\n5 6 0\n0 7 8\n7 0 9\n8 9 0\n")
    network, said = heard(instances.load, file)
    defaults = map(network.defaults.get, ("p", "cost_discount"))
    assert (*defaults, network.collection, network.distribution) == expected
    assert means(network)[0] == [0, 7, 8] and "read as n 3, p 2" in said


@pytest.mark.parametrize("seed", range(20))
def test_blocks_that_comments_name(tmp_path, seed):
    rng, n = random.Random(seed), seed % 3 + 3
    values = np.random.default_rng(seed).integers(1, 99, (3, n, n)) * (1 - np.eye(n, dtype=int))
    cost, flow, opening = values[0].tolist(), values[1].tolist(), (values[2, 0] + 1).tolist()
    blocks = {"number of nodes": [[n]], "p": [[2]], "alpha": [[0.5]], "the flow matrix": flow}
    blocks |= {"Distance": cost, "fixed hub costs": rng.choice([[opening], [[x] for x in opening]])}
    mark, gap, delimiter = (
        rng.choice(["# ", "%", "// "]),
        rng.choice(["", "\n"]),
        rng.choice(" \t,"),
    )
    parts = (f"{mark}{x}\n{text(blocks[x], delimiter)}{gap}" for x in rng.sample([*blocks], 6))
    network = loaded(put(tmp_path, "".join(parts)))
    assert (means(network), network.flow.tolist()) == (cost, flow)
    assert network.opening_cost.tolist() == opening
    assert (network.defaults["p"], network.defaults["cost_discount"]) == (2, 0.5)


@pytest.mark.parametrize("form", ["${}", "{} €", "EUR {}", "R$ {}"])
def test_a_column_has_one_currency(tmp_path, form):
    def opening_costs(*cells):
        rows = [["Town", "Staff", "Fixed Hub Cost"], *zip("12", "79", cells, strict=True)]
        return imported([[0, 1], [1, 0]], opening_cost=put(tmp_path, text(rows))).opening_cost

    assert opening_costs(form.format("1,394.50"), form.format(12)).tolist() == [1394.5, 12]
    for other in ("£12", "12"):
        assert f"(C3): '{other}' is not in" in refusal(opening_costs, form.format(5), other)


@pytest.mark.parametrize("rows", [",0,1\n0,5,6\n1,7,8\n", "0,1\n5,6\n7,8\n", "5,6\n7,8\n"])
def test_coordinates_as_a_frame_saves_them(tmp_path, rows):
    network = imported([[0, 1], [1, 0]], coordinates=put(tmp_path, rows))
    assert network.coordinates.tolist() == [[5, 6], [7, 8]]


READERS = {
    "town_trips.tntp": lambda path: instances.from_matrices(INPUTS / "town_net.tntp", flow=path),
    "sites.geojson": lambda path: instances.from_matrices("great-circle", coordinates=path),
    **dict.fromkeys(["town_net.tntp", "osrm_table.json", "valleys.tsp"], instances.load),
    **dict.fromkeys(["ampl_default.dat", "ampl_block_comment.dat"], instances.load),
    **dict.fromkeys(["cab_header_line.txt", "commented_with_capacities.txt"], instances.load),
}


@pytest.mark.parametrize("name", READERS)
def test_a_mangled_file_raises_only_our_error(tmp_path, name, tries=100):
    content, rng = (INPUTS / name).read_bytes(), random.Random(name)
    files = (put(tmp_path, damaged(content, rng)) for _ in range(tries))
    assert None in [outcome(READERS[name], file) for file in files]
