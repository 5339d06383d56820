"""Histories of trips: the fit against known distributions, and the forms that people write."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt
from forms import heard, means, put, refusal, saved, xlsx
from scipy import stats

import instances
from ihs_core import Instance, Mode, Observed, ObservedLinks

EXAMPLES = Path(__file__).parents[2] / "examples" / "data"


def history(*lanes, **columns):
    """From (origin, destination, mode, durations)."""
    rows = [(*lane, hours) for *lane, durations in lanes for hours in durations]
    return pd.DataFrame(rows, columns=["from", "to", "mode", "hours"]).assign(**columns)


def fitted(trips, **options):
    return heard(instances.from_trips, trips, **options)


def sd(network, mode=0):
    return network.modes[mode].time.center.normal_sd


def test_the_fit_finds_known_normal_distributions():
    rng, truth = np.random.default_rng(1), {("A", "B"): (10, 1), ("B", "A"): (20, 3)}
    trips = history(*((*ends, "road", rng.normal(*x, 2000)) for ends, x in truth.items()))
    network, said = fitted(trips, alpha=0.9)
    assert np.allclose(means(network, "time"), [[0, 10], [20, 0]], rtol=0.01)
    assert np.allclose(sd(network), [[0, 1], [3, 0]], rtol=0.05)
    assert "error" not in said and "poorly" not in said and network.defaults == {"alpha": 0.9}
    by_lane = trips.groupby("from")["hours"]
    limit = by_lane.transform("mean") + stats.norm.ppf(0.9) * by_lane.transform("std")
    assert f"{(trips['hours'] <= limit).mean():.1%} of 4,000 road trips" in network.source


def test_a_long_tail_is_a_poor_fit_and_no_error():
    hours = np.random.default_rng(2).lognormal(1, 0.6, 4000)
    said = fitted(history(("A", "B", "road", hours)), alpha=0.99)[1]
    assert "fits poorly at alpha 0.99" in said and "too short" in said and "error" not in said


def test_few_trips_borrow_the_relative_spread_of_their_mode():
    road, rail = [9, 9, 10, 11, 11], [7, 7, 10, 13, 13]  # they vary by 10% and by 30%
    lanes = [("A", "B", "rail", rail), ("A", "B", "Truck", road), ("A", "C", "truck", [8])]
    network, said = fitted(history(*lanes, ("A", "C", "rail", [8]), ("B", "C", "Truck", [4, 6])))
    assert [mode.name for mode in network.modes] == ["Truck", "rail"]
    assert [sd(network)[0, 1], sd(network)[0, 2], sd(network, 1)[2, 0]] == pytest.approx(
        [1, 0.8, 2.4]
    )
    assert sd(network)[1, 2] ** 2 == pytest.approx(2 / 4 + 0.5**2 * 3 / 4)
    assert "3 of the lanes have fewer than 5" in said and "5 of the lanes were seen in one" in said


def test_single_trips_are_certain_unless_a_spread_is_given():
    trips = history(("A", "B", "road", [4]))
    assert "No lane has two trips" in fitted(trips)[1]
    assert sd(fitted(trips, time_sd="25%")[0])[0, 1] == 1


def test_errors_are_named_and_left_out_unless_they_are_wanted():
    trips = history(
        ("A", "B", "road", [5, 6, 600, 4, 0, 5]),
        ("B", "A", "road", [7, 900]),
        ("A", "B", "rail", [5, 90]),
    )
    network, said = fitted(trips)
    assert means(network, "time") == [[0, 5], [7, 0]] and network.flow[0, 1] == 8
    assert means(network, "time", 1)[0][1] == 47.5 and "rows 10 to 11" in said
    assert "rows 4, 6, 9. The first has 600" in said and "3 left out, 2 kept" in network.source
    network, said = fitted(trips, keep_outliers=True)
    assert means(network, "time")[0][1] == pytest.approx(620 / 6) and "were kept" in said


def test_costs_and_flows_follow_from_the_loads(tmp_path):
    rows = (
        "From,To,h,{},Load (t)\nA,B,2,{},10\nA,b,2,{},20\nA,B,,,5\nA,A,1,9,7\nB,C,4,,1\n,C,1,1,1\n"
    )
    for costs in (("Cost (EUR)", 300, 450), ("Rate (EUR/t)", 30, 22.5)):
        network, said = fitted(put(tmp_path, rows.format(*costs)))
        assert means(network) == [[0, 25, np.inf], [25, 0, 50], [np.inf, 50, 0]]
        assert network.flow.tolist() == [[7, 35, 0], [0, 0, 1], [0, 0, 0]]
        assert network.units == {"cost": "EUR", "time": "h", "flow": "t"}
        assert all(
            x in said for x in ("flows: row 4", "itself: row 5", "Row 7", "--shortest-paths")
        )


FORMS = [  # each is a trip of 2.5 hours from A to B
    "origin;destination;Duration (h)\nA;B;2,5",
    "from,to,duration\nA,B,2:30",
    "from,to,TransitTime\nA,B,2h 30m",
    "from,to,duration\nA,B,PT2H30M",
    "from,to,duration\nA,B,0 days 02:30:00",
    "from,to,duration_min,planned_min,wait_min,Travel distance\nA,B,150,9,9,9",
    "from,to,duration\n,,s\nA,B,9000",
    "Pickup city,Delivery city,Delivery time\nA,B,150 min",
    "date,time,from,to,elapsed\n2031-03-03,08:00,A,B,2:30:00",
    "start_station,end_station,start_time,end_time\nA,B,2031-03-03 23:00,2031-03-04 01:30",
    "from,to,dep,arr,ETA,Driver hours\nA,B,2031-03-03T08:00Z,2031-03-03T11:30:00.0+01:00,9:00,9",
    "Departure,Arrival,Departure time,Arrival time\nA,B,3/24/31 11:00 AM,3/24/31 1:30 PM",
    "Start;Ziel;Abfahrtszeit;Ankunftszeit\nA;B;03.04.2031 23:00;04.04.2031 01:30",
    "Origin,Destination,From,To\nA,B,03/04/2031 8:00 EST,03/04/2031 9:30 CST",
    'from,to,left,arrived\nA,B,"Mon, 3 Mar 2031 08:00","March 3rd, 2031 10:30"',
    "from,to,Date,Start,End\nA,B,2031-03-03,23:00,01:30",
    "from,to,dep_date,dep_time,arr_date,arr_time\nA,B,47910,23:00,47911,01:30",
    "from,to,departure,arrival\nA,B,47910.5,47910.6041667",
    "from,to,start_ts,end_ts\nA,B,1930000000,1930009000",
    "from,to,departure,arrival\nA,B,20310303T080000,20310303T103000",
    "Origine;Destination;Départ;Arrivée\nA;B;30 juin 2031 à 23h00;1er juil. 2031 à 1h30",
    "Origen;Destino;Salida;Llegada\nA;B;31 de diciembre de 2030 23:00;1 ene 2031 1:30",
    "from,to,dep,arr,hours\nA,B,2031-03-03 8:00,2031-03-03,2.5",
    "from,to,dep,arr,hours\nA,B,9:00,8:00,2.5",
    "from,to,dep,arr,hours\nA,B,2031-03-03 8:00,2031-03-03 10:30,2.5\nA,B,lost,lost,2.5",
]


@pytest.mark.parametrize("form", FORMS)
def test_ways_to_write_a_duration(tmp_path, form):
    network = fitted(put(tmp_path, form + "\n"), units={"time": "h"})[0]
    assert (network.nodes, means(network, "time")) == (("A", "B"), [[0, 2.5], [2.5, 0]])


def test_named_durations_are_trusted_over_local_clocks(tmp_path):
    westward = put(tmp_path, "from,to,dep,arr,hours\nA,B,2031-03-03 9:00,2031-03-03 8:30,0.5\n")
    assert means(fitted(westward, columns={"time": "hours"})[0], "time")[0][1] == 0.5


def test_the_dates_of_workbooks_and_frames(tmp_path):
    left = datetime.datetime(2031, 3, 3, 21, 30)
    rows = [
        ["from", "to", "Departure", "Arrival"],
        ["A", "B", left, left.replace(2031, 3, 4, 0, 0)],
    ]
    sheet = (old := xlwt.Workbook()).add_sheet("trips")
    for i, j in np.ndindex(2, 4):
        sheet.write(i, j, rows[i][j], xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"))
    books = put(tmp_path, xlsx({"t": rows}), "new.xlsx"), put(tmp_path, saved(old), "old.xls")
    for trips in (*books, pd.DataFrame(rows[1:], columns=rows[0])):
        assert means(fitted(trips)[0], "time")[0][1] == 2.5


def test_postcodes_are_places_and_headings_can_be_named(tmp_path):
    path = put(tmp_path, "origin_zip,dest_zip,x,y\n60601,30301,5,7\n")
    network = fitted(path, columns={"duration": "x", "load": "y"})[0]
    assert network.nodes == ("30301", "60601") and network.flow[1, 0] == 7


def test_the_order_of_dates_and_summer_time(tmp_path):
    path = put(tmp_path, "from,to,departure,arrival\nA,B,03/04/2031 23:00,04/04/2031 01:30\n")
    assert "--date-order" in refusal(instances.from_trips, path)
    for order, hours in (("dmy", 2.5), ("mdy", 30 * 24 + 2.5)):
        assert means(fitted(path, date_order=order)[0], "time")[0][1] == hours
    path = put(tmp_path, "from,to,departure,arrival\nA,B,2031-03-30 01:00,2031-03-30 05:00\n")
    assert means(fitted(path, time_zone="Europe/Berlin")[0], "time")[0][1] == 3


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        (
            "hours\nA,B,1\nA,B,-2\nA,B,-0:30",
            {},
            "(C3): the duration '-2' is negative. The same holds in row 4",
        ),
        (
            "dep,arr\nA,B,2031-03-03 9:00,2031-03-03 8:00",
            {},
            "(D2): the arrival '2031-03-03 8:00' is before",
        ),
        ("dep,arr\nA,B,9:00,8:00", {}, "(D2): the arrival '8:00' is before"),
        ("dep,arr,hours\nA,B,2031-03-03 9:00,2031-03-03 8:00,1", {}, "(D2): the arrival '2031"),
        (
            "hours,dep_date,dep_time,arr_date,arr_time\nA,B,1,4.3.2031,9:00,3.3.2031,10:00",
            {},
            "(G2): the arrival '10:00' is before",
        ),
        ("dep,arr\nA,B,9:00Z,10:00", {}, "only one has a time zone"),
        ("dep,arr\nA,B,9:00,10:00\nA,B,9:00,soon", {}, "(D3): 'soon' is not a date"),
        ("km\nA,B,1", {}, "--column time=HEADING"),
        ("hours,minutes\nA,B,1,5", {}, "both 'hours' and 'minutes'"),
        ("hours\nA,A,1", {}, "no trip joins two different places"),
        ("hours\nA,B,1", {"time": 3}, "the trips give the times"),
        ("hours\nA,B,1", {"time_sd": 1, "keep_observations": True}, "their own spread"),
        ("hours\nA,B,1", {"time_zone": "Europe/Berln"}, "'Europe/Berlin'?"),
        ("hours\nA,B,1", {"columns": {"load": "kg"}}, "no table has the heading 'kg'"),
    ],
)
def test_refusals(tmp_path, rows, options, expected):
    assert expected in refusal(instances.from_trips, put(tmp_path, f"from,to,{rows}\n"), **options)


CHAIN = history(("B", "C", "road", [7, 7, 10, 13, 13]), ("A", "B", "road", [6, 6, 10, 14, 14]))


def test_shortest_paths_add_up_means_and_variances():
    network = fitted(CHAIN, shortest_paths=True)[0]
    assert (means(network, "time")[0][2], sd(network)[0, 2]) == pytest.approx((20, 5))
    center = fitted(CHAIN, shortest_paths=True, keep_observations=True)[0].modes[0].time.center
    i, j, hours = center.listed
    assert center.counts[0].tolist() == [0, 5, 200] and center.mean[0, 2] == pytest.approx(20)
    assert hours[(i == 0) & (j == 2)].std() == pytest.approx(20**0.5, rel=0.15)


def test_other_sources_replace_what_the_trips_give():
    km = pd.DataFrame([[0, 1, 2], [1, 0, 3], [2, 3, 0]], index=[*"CBA"], columns=[*"CBA"])
    trips = CHAIN.assign(cost=9, mode="Lorry", hours=CHAIN["hours"] * np.repeat([1, 2], 5))
    network, said = fitted(trips, cost=km, flow=4, modes=[("air", 2, 0.5)], keep_observations=True)
    assert network.nodes == ("C", "B", "A") and means(network) == km.to_numpy().tolist()
    assert means(network, "time", 1)[1] == [5, 0, 10] and network.flow == 4
    assert "'cost' is not used" in said


@pytest.mark.parametrize(
    "center",
    [
        ObservedLinks(3, [0, 1, 0, 0], [1, 0, 1, 2], [4, 9, 6, 0.1]),
        Observed(np.arange(27.0).reshape(3, 3, 3)),
    ],
)
def test_observations_are_saved_and_give_the_same_draws(tmp_path, center):
    instances.save(Instance("ABC", [Mode("road", 1, center)]), tmp_path / "x.json")
    again = instances.load(tmp_path / "x.json").modes[0].time.center
    assert (again.mean == center.mean).all() and (again.high == center.high).all()
    links = np.array([0, 1, 0]), np.array([1, 0, 2])
    draws = [x.sample(3, *links, 50, np.random.default_rng(0)) for x in (center, again)]
    assert (draws[0] == draws[1]).all() and set(draws[0][0]) in ({4, 6}, {1, 10, 19})


def test_the_command(ihs, tmp_path):
    output = tmp_path / "net.json"
    options = ("--time-unit", "min", "--time-sd", "rail=5%", "--output", output)
    done = ihs("import", "--trips", EXAMPLES / "trips.csv", *options)
    assert done.code == 0 and "error: row 202" in done.err and "borrowed" in done.err
    assert "cost in EUR; time in min; flow in t" in ihs("info", output).out
    network = instances.load(output)
    assert sd(network, 1)[0, 3] == pytest.approx(0.05 * means(network, "time", 1)[0][3])
    assert means(network, "time")[0][1] == pytest.approx(2.5 * 60, rel=0.1)
