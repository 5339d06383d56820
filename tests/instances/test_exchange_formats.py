"""Parquet, OMX, VISUM and the routing replies, and the record that each named format keeps."""

import copy
import io
import json
import re
import sys
from decimal import Decimal

import h5py
import numpy as np
import pandas as pd
import pytest
from format_samples import KM, PLACES, REPLIES, SECONDS, TEXTS, omx, parquet
from forms import heard, imported, loaded, means, put, refusal

import instances
from ihs_core import InputError
from instances.formats.instance_json import write_json
from instances.record.record import collecting

MATRIX = pd.DataFrame(KM, index=[*"ABC"], columns=[*"ABC"])
LANES = MATRIX.stack().rename_axis(["from", "to"]).rename("cost").reset_index()


def read_sample(folder, role, content):
    return imported(**{"cost": KM, role: put(folder, content, "sample")})


@pytest.mark.parametrize("name", TEXTS)
def test_each_sample_holds_its_values(tmp_path, name):
    role, content = TEXTS[name]
    network = read_sample(tmp_path, role, content)
    if role == "coordinates":
        assert network.coordinates.tolist() == PLACES
    else:
        assert (network.flow.tolist() if role == "flow" else means(network)) == KM
    if name in REPLIES:
        assert means(network, "time") == means(loaded(tmp_path / "sample"), "time") == SECONDS


@pytest.mark.parametrize("name", TEXTS)
def test_a_changed_number_changes_the_network_or_is_refused_or_listed(tmp_path, name):
    role, content = TEXTS[name]
    before, silent = write_json(read_sample(tmp_path, role, content)), []
    for number in re.finditer(r"(?<![\w.])\d+(\.\d+)?", content):
        new = "0.4375" if number[1] else "19"
        changed = content[: number.start()] + new + content[number.end() :]
        try:
            with collecting() as entries:
                after = write_json(read_sample(tmp_path, role, changed))
        except InputError:
            continue
        if after == before and not any(new in str(entry.content) for entry in entries):
            silent.append(changed[max(number.start() - 30, 0) : number.end() + 10])
    assert not silent


def test_times_that_another_source_replaces_are_reported(tmp_path):
    file = put(tmp_path, json.dumps(REPLIES["valhalla"]))
    assert "not used" not in heard(instances.from_matrices, file)[1]
    assert "[][].time'" in heard(instances.from_matrices, file, time=KM)[1]


@pytest.mark.parametrize(
    ("role", "frame", "index"),
    [
        ("cost", LANES, False),
        ("cost", LANES.set_index(["from", "to"]), True),
        ("cost", LANES.iloc[::-1], True),
        ("time", MATRIX * 1.5, True),
        ("flow", LANES.rename(columns={"cost": "flow"}).astype({"from": "category"}), False),
        ("flow", LANES.assign(cost=[Decimal(x) / 8 for x in LANES.cost]), False),
        ("coordinates", pd.DataFrame(PLACES, [*"CAB"], ["lon", "lat"]).rename_axis("name"), True),
        ("capacity", pd.DataFrame({"name": [*"CAB"], "capacity": [70, None, 90]}), False),
    ],
)
def test_parquet_is_read_as_the_same_table_in_text(tmp_path, role, frame, index):
    files = put(tmp_path, parquet(frame), "a"), put(tmp_path, frame.to_csv(index=index), "b")
    first, second = (write_json(imported(**{"cost": MATRIX, role: file})) for file in files)
    assert first == second


def test_a_fault_in_parquet_has_its_row_and_heading(tmp_path):
    file = put(tmp_path, parquet(LANES.replace(12, -12)))
    assert "row 3, column 'cost': '-12' is negative" in refusal(instances.load, file)


@pytest.mark.parametrize(
    ("library", "content"), {"pyarrow": parquet(LANES), "h5py": omx({"km": KM})}.items(), ids=len
)
def test_a_binary_file_that_is_cut_off_or_lacks_its_library(
    tmp_path, monkeypatch, library, content
):
    assert means(loaded(put(tmp_path, content))) == KM
    assert "cut off" in refusal(instances.load, put(tmp_path, content[:-90]))
    monkeypatch.setitem(sys.modules, library, None)
    assert 'pip install ".[formats]"' in refusal(instances.load, put(tmp_path, content))


def test_omx_matrices_lookups_and_blanks(tmp_path):
    km = np.where(np.array(KM) == 12, -1, KM)
    lookups = {"district": [1, 1, 2], "taz": [30, 10, 20], "town": [b"A", b"B", b"C"]}
    matrices = {"distance": km, "time": SECONDS, "trips": KM, "toll": SECONDS}
    file = put(tmp_path, omx(matrices, lookups, NA=-1))
    network, said = heard(instances.load, file)
    assert network.nodes == ("30", "10", "20") and network.flow.tolist() == KM
    assert means(network)[0] == [0, 11, np.inf] and "'data.toll'" in said
    by_toll = imported(f"{file}#toll", columns={"name": "town"})
    assert by_toll.nodes == ("A", "B", "C") and means(by_toll) == SECONDS
    assert "row 1, column 3: -1" in refusal(instances.load, put(tmp_path, omx({"km": km})))
    assert "FILE#NAME" in refusal(instances.load, put(tmp_path, omx({"a": KM, "b": KM})))


def test_omx_is_refused_before_it_is_read_if_too_large_or_only_a_link(tmp_path):
    with h5py.File(large := io.BytesIO(), "w") as file:
        file.create_dataset("data/km", (10**6, 10**6), "f8", chunks=(10, 10))
    assert "from 1 to 5,000" in refusal(instances.load, put(tmp_path, large.getvalue()))
    with h5py.File(link := io.BytesIO(), "w") as file:
        file["data/km"] = h5py.ExternalLink(str(put(tmp_path, omx({"km": KM}), "b")), "data/km")
    assert "only a link" in refusal(instances.load, put(tmp_path, link.getvalue()))


def test_visum_names_and_a_list_without_a_factor(tmp_path):
    named = imported(f"{put(tmp_path, TEXTS['v format'][1])}#names")
    assert named.nodes == ("Port", "Old Mill", "Town")
    flow = imported(KM, flow=put(tmp_path, "$ON\n1 2 5\n3 1 4\n1 2 1\n")).flow
    assert flow.tolist() == [[0, 6, 0], [0, 0, 0], [4, 0, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("$O\n0 1\n1 2 5\n", "line 3 must hold the factor"),
        ("$O\n0 1\n1\n1 2\n", "line 4 must hold an origin"),
        ("$VN\n2\n1 2\n0 1 2\n", "need 4 values, but it has 3"),
        ("$VN\n20000\n", "from 1 to 5,000"),
        ("$E;D2\n", "VISUM's E format"),
        ("<NUMBER OF ZONES> 3\nOrigin 1\n" + "7" * 10**6, "line 3 must be 'Origin 1'"),
        ('{"distances": [[0, -0.4], [1, 0]]}', "write 0 there"),
        ('[{"originIndex": 20000}]', "from 1 to 5,000"),
        (json.dumps(REPLIES["routes"][:-2]), "lacks the pair from index 0 to index 1"),
        ('[{"originIndex": 1, "status": {"code": 3, "message": "Bad"}}]', "an error: Bad"),
        ('{"origin_addresses": [], "rows": [], "status": "REQUEST_DENIED"}', "REQUEST_DENIED"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(tmp_path, content, message):
    role = "flow" if content[0] in "$<" else "cost"
    assert message in refusal(read_sample, tmp_path, role, content)


def test_pairs_without_a_route(tmp_path):
    google, routes = (copy.deepcopy(REPLIES[key]) for key in ("distance matrix", "routes"))
    google["rows"][0]["elements"][1] = {"status": "ZERO_RESULTS"}
    routes[-2] = {"destinationIndex": 1, "condition": "ROUTE_NOT_FOUND"}
    for reply in (google, routes, {"distances": [[0, 2147483647, 12], *KM[1:]]}):
        network, said = heard(instances.load, put(tmp_path, json.dumps(reply)))
        assert means(network) == [[0, np.inf, 12], *KM[1:]] and "absent links" in said


@pytest.mark.parametrize("end", ["", "\t;"])
@pytest.mark.parametrize("header", ["node x y\n", "NodeID\tXcoord\tYcoord\n", "~ Node X Y ;\n", ""])
def test_tntp_positions_of_all_junctions(tmp_path, header, end):
    rows = "".join(f"{i}\t{2 * i}\t-{i}.5{end}\n" for i in range(1, 6000))
    network = imported(KM, coordinates=put(tmp_path, header + rows))
    assert network.coordinates.tolist() == [[2, -1.5], [4, -2.5], [6, -3.5]]


def test_tsplib_weights_beside_points_in_space(tmp_path):
    network = loaded(put(tmp_path, TEXTS["tsplib"][1]))
    assert means(network) == KM and network.coordinates.tolist() == [[5, 6], [8, 9], [2, 4]]


def test_geojson_whose_features_all_have_keys_of_their_own(tmp_path):
    features = [
        {
            "geometry": {"type": "Point", "coordinates": [at / 8, 1]},
            "properties": {f"{at} {key}": 1 for key in range(300)} | {"name": f"n{at}"},
        }
        for at in range(3)
    ]
    file = put(tmp_path, json.dumps({"type": "FeatureCollection", "features": features}))
    network, said = heard(instances.from_matrices, "great-circle", coordinates=file)
    assert network.nodes == ("n0", "n1", "n2") and "only 200 properties are read" in said


def test_geojson_values_of_features_that_are_no_nodes(tmp_path):
    point = {"type": "Point", "coordinates": [8, 47]}
    costs = {"C": 30, "Museum": 99, "A": 10, "B": 20}
    features = [
        {"geometry": point, "properties": {"name": x, "fixed cost": costs[x]}} for x in costs
    ]
    file = put(tmp_path, json.dumps({"type": "FeatureCollection", "features": features}))
    network, said = heard(instances.from_matrices, MATRIX, opening_cost=file, coordinates=file)
    assert network.opening_cost.tolist() == [10, 20, 30] and "Museum" in said
