"""A network's units stand beside its figures, as text, and change no key and no number."""

import pytest

import compare
import ihs_mip
from compare.reports.plots import picture
from ihs_core import Instance, Mode, Problem, simulate

COST, TIME = [[0, 1, 2], [1, 0, 3], [2, 3, 0]], [[0, 6, 5], [6, 0, 1], [5, 1, 0]]
PLAIN = Instance("ABC", [Mode("road", COST, TIME)])
MONEY = r"$\x_<b>$"  # no valid formula, and a tag
UNITS = {"cost": MONEY, "time": "h", "flow": "t"}
NETWORK = PLAIN.replace(units=UNITS)


def problem(network=NETWORK, p=1, **options):
    return Problem(network, p, **{"weight": 1, "pairs": "distinct"} | options)


def rows(printed):
    return {" ".join(line.split()) for line in str(printed).splitlines()}


def test_a_result_its_verdict_and_its_simulation(tmp_path):
    result, plain = ihs_mip.solve(problem()), ihs_mip.solve(problem(PLAIN))
    figures = {f"objective 12 {MONEY}", f"cost 12 {MONEY}", "time 11 h"}
    assert rows(result) >= figures | {"loads A: 6 t"}
    assert result.to_dict().keys() - plain.to_dict().keys() == {"units"}
    result.save(tmp_path / "r.json")
    verdict = compare.verify(NETWORK, tmp_path / "r.json")
    assert verdict.valid and rows(verdict) >= figures
    simulated = simulate(problem(), result.design, deadline=10)
    assert all(x in str(simulated) for x in (f"12 {MONEY} (", "11 h (", "within 10 h", "of 1 t"))
    assert [x.to_dict()["units"] for x in (result, verdict, simulated)] == [UNITS] * 3


@pytest.mark.parametrize(
    ("options", "row"),
    [
        ({"weight": 0.5}, "objective 11.5"),
        ({"weight": 0}, "objective 6 h"),
        ({"coverage": True, "deadline": 5.5}, "cost 2 t"),
    ],
)
def test_the_unit_follows_what_the_figure_means(options, row):
    assert row in rows(ihs_mip.solve(problem(**options)))


def test_a_sweep_and_a_frontier():
    sweep = compare.sweep([problem(max_time=limit) for limit in (7, 11)])
    front = compare.frontier(problem())
    assert "max time (h)" in str(sweep) and "max_time" in sweep.table
    assert all(f"cost ({MONEY})" in str(x) and "time (h)" in str(x) for x in (sweep, front))
    assert compare.plot_sweep(sweep).get_xlabel() == "max time (h)"
    assert compare.plot_frontier(front).get_ylabel() == f"cost ({MONEY})"
    assert picture(lambda ax: compare.plot_frontier(front, ax))


def test_a_study_names_a_unit_in_a_heading_only_if_all_cases_share_it(tmp_path):
    study = compare.study(problem(), "exact", runs=1)
    assert f"optimum ({MONEY})" in str(study) and "optimum" in study.table
    for name in ("t.tex", "t.md"):
        study.save(tmp_path / name)
        assert MONEY not in (tmp_path / name).read_text()
    other = PLAIN.replace(name="other", units={"cost": "EUR"})
    mixed = str(compare.study([problem(), problem(other)], "exact", runs=1))
    assert "optimum (" not in mixed and "Units of other: cost in EUR." in mixed
