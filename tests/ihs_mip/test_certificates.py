"""Certificates: true ones are accepted, and no change makes the checker accept a false bound."""

import ast
import copy
import gzip
import json
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from truth import assert_proves, hub_case, random_case, ruled_case

import compare
import ihs_heuristic
import ihs_mip
import instances
from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode, Problem
from ihs_core.crisp import arrays as presolve
from ihs_core.rules import linear
from ihs_core.storage import crisp_file
from ihs_core.storage.crisp_file import crisp_json
from ihs_mip.certificates import checker, writing
from ihs_mip.certificates.checker import NotProven, check
from ihs_mip.exact.regions import exploration

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
STORED = Path(__file__).parents[1] / "stored"


def case_of(seed, **fixed):
    return (random_case, hub_case, ruled_case)[seed % 3](seed, **fixed)


def read(file):
    return [json.loads(line) for line in gzip.decompress(file.read_bytes()).splitlines()]


def write(file, lines):
    lines[0]["steps"] = len(lines) - 1
    file.write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    return file


def accepts(problem, file):
    try:
        return check(problem, file)
    except NotProven:
        return None


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof.cert"


@pytest.mark.parametrize("first", range(0, 90, 30))
def test_the_optimum_of_enumeration_is_certified(monkeypatch, file, first):
    if first == 0:  # as on a large network
        monkeypatch.setattr(
            exploration.Exploration, "settings", exploration.LOOP._replace(simplex_columns=0)
        )
        monkeypatch.setattr(checker, "BLOCK", 1)
        monkeypatch.setattr(writing, "STORED_SLOPES", 0)
    for case in map(case_of, range(first, first + 30)):
        assert_proves(case, ihs_mip.solve(problem := case.problem(), certificate=file))
        proof = check(crisp_json(problem), file)
        if case.optimum is None:
            assert proof == (np.inf, None)
        else:
            assert proof.optimal and proof == pytest.approx((case.optimum, case.optimum))


def changed(value, rng):
    """The same, with one number or list inside it altered."""
    if isinstance(value, dict | list) and value and rng.random() < 0.95:
        key = rng.choice([*value] if isinstance(value, dict) else range(len(value)))
        value[key] = changed(value[key], rng)
        return value
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | float):
        odd = [np.nan, np.inf, -np.inf, 1e89, -1e89, 1e300, 5e-324, None, "1", 10**400]
        return rng.choice([value + 1, value - 1, -value, 2 * value, 1e17 * value, rng.choice(odd)])
    return rng.choice([[], None, "prune", "end", "bound"])


def forged(lines, rng):
    lines = copy.deepcopy(lines)
    for _ in range(rng.choice([0, 1, 1, 2, 5])):
        at, other = (rng.randrange(1, len(lines)) for _ in range(2))
        kind = rng.choice(["number", "number", "drop", "copy", "leaf"])
        if kind == "number":
            lines[at] = changed(lines[at], rng)
        elif kind == "drop" and len(lines) > 2:
            del lines[at : min(at + rng.randint(1, 4), len(lines) - (at == 1))]
        elif kind == "copy":
            lines.insert(at, copy.deepcopy(lines[other]))
        elif kind == "leaf":
            split = {"step": "split", "time": rng.uniform(0, 100)}
            lines[at:at] = [split, {"step": "prune"}, {"step": "end"}]
    return lines


@pytest.mark.parametrize("first", range(200, 240, 20))
def test_no_forgery_proves_a_bound_above_the_optimum(file, first):
    refused = 0
    for seed in range(first, first + 20):
        case, rng = case_of(seed), random.Random(seed)
        ihs_mip.solve(problem := case.problem(), certificate=file)
        lines, text = read(file), crisp_json(problem)
        for _ in range(25 if case.optimum is not None else 0):
            fake, excess = forged(lines, rng), rng.choice([1e-9, 1e-6, 1e-2, 1, None])
            bound = excess and case.optimum * (1 + excess) + 1e-12
            fake[0] |= {"bound": bound, "design": None}
            assert not accepts(text, write(file, fake)), (seed, fake)
            refused += 1
    assert refused > 200


@pytest.mark.parametrize("first", range(300, 360, 20))
def test_other_data(file, first):
    """A dearer unused link changes nothing. With any other data, an accepted bound is true."""
    better = 0
    for seed in range(first, first + 20):
        case, rng = case_of(seed, sizes=(4, 5)), np.random.default_rng(seed)
        if not (design := ihs_mip.solve(case.problem(), certificate=file).design):
            continue
        used, (i, j), hub = (
            np.zeros(case.present.shape, bool),
            np.nonzero(case.served),
            design.hub_of,
        )
        used[0, i, hub[i]] = used[0, hub[j], j] = used[design.modes[i, j], hub[i], hub[j]] = True
        if not case.options.get("rules"):  # which may depend on the costs
            dearer = replace(case, cost=case.cost.copy())
            dearer.cost[0] += ~used * rng.choice([0, 1, 50, 1e12], used.shape)
            assert check(crisp_json(dearer.problem()), file).optimal
        lines = read(file)
        lines[0]["design"] = None
        for key in ("cost", "time", "flow"):
            values = getattr(case, key)
            scale = rng.choice([1, 1, 1, 0.9, 0.3], values.shape[-2:])
            other = replace(case, **{key: values * scale})
            if other.optimum is not None and other.optimum < lines[0]["bound"]:
                assert not accepts(crisp_json(other.problem()), write(file, lines))
                better += 1
    assert better > 10


def after_an_identity(coefficient, duals, costless):
    """The part after a bound on rows that every design keeps exactly. The best design costs 12."""
    network = Instance("ABC", [Mode("road", 1, 1)])
    problem = checker.Problem(json.loads(crisp_json(Problem(network, 1))))
    problem.rows = np.full((len(duals), 3, 3), float(coefficient))
    problem.limits = problem.rows[:, :, 0].sum(axis=1)
    nodes = np.tensordot(duals, problem.rows, 1)[:, 0] + (0 if costless else 6)
    step = {"costless": costless, "order": [0, 1, 2], "hubs": [[0, 1, 2]] * 3, "unit": 1}
    part = checker.Part(problem, np.inf)
    part.raise_cost(step | {"pairs": [[]] * 3, "rows": duals, "nodes": nodes})
    return part


def test_rounding_by_underflow_refutes_nothing():
    assert after_an_identity(0.6, [5e-324], costless=True).live.all()


def test_the_margin_for_rounding_grows_with_the_rows_as_the_manual_says():
    size = 3 * 1006 + 1000 * (9 + 3)
    margin = 12 - after_an_identity(1, [1] * 1000, costless=False).cost
    assert margin == pytest.approx(1e-15 * 5 * 1005 * size, rel=1e-3)


def test_nan_in_the_problem_is_no_absent_link(rg10, file):
    ihs_mip.solve(problem := Problem(rg10, 3), certificate=file)
    content = json.loads(crisp_json(problem))
    content["cost"][2][0][1] = None
    assert check(json.dumps(content), file).optimal
    content["cost"][2][0][1] = np.nan
    with pytest.raises(NotProven, match="problem file fails: cost must be numbers"):
        check(json.dumps(content), file)


def test_a_proof_that_is_stopped_certifies_its_bound(file):
    def stop(point):
        if point.step >= 3:
            raise StopIteration

    problem = Problem(instances.generate_tradeoff(20), 4, discount=0.8)
    result = ihs_mip.solve(problem, certificate=file, progress=stop)
    proof = check(crisp_json(problem), file)
    assert result.status == "feasible" and not proof.optimal
    assert 0 < proof.bound == result.bound < ihs_mip.solve(problem).objective
    assert ihs_mip.solve(problem, certificate=file, time_limit=0).status == "no_solution"
    assert check(crisp_json(problem), file) == (0, None)


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda data: data[:-5], "end-of-stream"),
        (lambda data: b"".join(gzip.decompress(data).splitlines(True)[:-1]), "cut off"),
        (lambda data: b"", "format is not"),
        (lambda data: b"\x80\x04cos\nsystem\n", "must be a JSON object"),
        (lambda data: b'{"format":' + b"[" * 10**6, "recursion"),
        (lambda data: gzip.compress(b"{" + b" " * 10**7), "too large"),
    ],
)
def test_a_damaged_file_is_refused(rg10, file, damage, fault):
    ihs_mip.solve(problem := Problem(rg10, 3), certificate=file)
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(NotProven, match=f"the certificate's .*{fault}"):
        check(crisp_json(problem), file)


def test_the_design_is_checked(rg10, file):
    ihs_mip.solve(problem := Problem(rg10, 3, mode_choice="link"), certificate=file)
    lines = read(file)
    hub_of, modes = (np.array(lines[0]["design"][key]) for key in ("allocation", "modes"))
    mixed = modes.copy()
    mixed[0, 9] = (mixed[0, 9] + 1) % 3
    for design, fault in [
        ((np.full(10, 3), modes), "number of hubs"),
        ((np.r_[1, hub_of[1:]], modes), "not a hub"),
        ((hub_of, mixed), "two modes"),
        ((hub_of, 0 * modes), "its objective is"),
    ]:
        lines[0]["design"] = {"allocation": design[0].tolist(), "modes": design[1].tolist()}
        with pytest.raises(NotProven, match=f"design fails: .*{fault}"):
            check(crisp_json(problem), write(file, lines))


def test_what_cannot_be_certified_is_refused_before_solving(rg10, file):
    uniform = FuzzyRandom(Distribution("uniform", low=1, high=2))
    for problem, reason in [
        (Problem(rg10, 3, allocation="multiple"), "multiple allocation"),
        (Problem(rg10, 3, service="joint"), "joint service"),
        (Problem(rg10.replace(modes=[Mode("road", rg10.modes[0].cost, uniform)]), 3), "sampled"),
        (Problem(instances.generate_random(201), 3), "more than 200 nodes"),
    ]:
        with pytest.raises(InputError, match=f"(does not go with|no certificates for) {reason}"):
            ihs_mip.solve(problem, certificate=file)
    assert not file.exists()


def test_verify_runs_no_solver_and_believes_no_claim(ihs, monkeypatch, rg10, tmp_path, file):
    result, options = tmp_path / "result.json", ["-p", 3, "--weight", 0.1, "--certificate", file]
    assert ihs("solve", "rg10", *options, "--output", result).code == 0
    monkeypatch.delattr(ihs_mip, "solve")
    done = ihs("verify", "rg10", result, "--certificate", file)
    assert done.code == 0 and "proves that the optimum is 377.98122" in done.out

    worse = ihs_heuristic.hmsa(Problem(rg10, 3, weight=0.1), seed=1)
    worse.save(result)
    verdict = compare.verify(rg10, result, certificate=file)
    assert verdict.valid and verdict.to_dict()["gap_percent"] == pytest.approx(0.123, abs=1e-3)
    for claim in ({"status": "optimal"}, {"bound": 378.2}):
        replace(worse, **claim).save(result)
        done = ihs("verify", "rg10", result, "--certificate", file)
        assert done.code == 1 and "but the certificate proves only" in done.out

    ihs_heuristic.hmsa(Problem(rg10, 5, weight=0.1)).save(result)
    lines = read(file)
    lines[0]["design"] = None
    done = ihs("verify", "rg10", result, "--certificate", write(file, lines))
    assert done.code == 1 and "the certificate's step" in done.out


def test_that_no_design_exists_is_verified(ihs, tmp_path, file):
    result = tmp_path / "result.json"
    ihs("solve", "rg10", "-p", 3, "--max-time", 33, "--certificate", file, "--output", result)
    done = ihs("verify", "rg10", result, "--certificate", file)
    assert done.code == 0 and "no design exists" in done.out


def test_a_table_is_checked_by_one_file_with_numpy_alone(ihs, tmp_path):
    tree = ast.parse(Path(checker.__file__).read_text())
    names = {x.name for node in ast.walk(tree) if isinstance(node, ast.Import) for x in node.names}
    names |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy"}

    folder = tmp_path / "proofs"
    assert ihs("compare", "rg10", "-p", "3,5", "--runs", 1, "--certificates", folder).code == 0
    command = [sys.executable, folder / "checker.py", folder]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "the optimum is 1745.927347" in done.stdout.splitlines()[0]
    next(folder.glob("*.cert")).unlink()
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "1 of 2 certificates hold" in done.stdout


def test_a_stored_certificate_still_holds(rg10):
    problem = Problem(rg10, 3, weight=0.1, mode_choice="link")
    assert check(crisp_json(problem), STORED / "certificate-1.cert").optimal


RULED = STORED / "certificate-1-rules.cert"
OLD, NEW = STORED / "crisp-1-rules-60eada9.json", STORED / "crisp-1-rules.json"


def printed(capsys, *paths):
    return checker.main([*paths]), capsys.readouterr().out


def test_a_stored_problem_file_is_checked_with_all_its_restrictions(capsys, rg10):
    code, out = printed(capsys, NEW, RULED)
    assert code == 0 and "ONLY IF" not in out and "1 of 1 certificates hold" in out
    content = json.loads(NEW.read_text())
    for shown in ["closed ['3']", "pairs 'distinct'", "capacity {'1': 5.0, '2': 50.0,"]:
        assert shown in out
    assert len(content["rules"]) == 3 and all(json.dumps(x) in out for x in content["rules"])
    options = {key: content[key] for key in ("rules", "capacity", "closed", "pairs")}
    assert check(crisp_json(Problem(rg10, 3, **options)), RULED) == check(NEW.read_text(), RULED)


def test_an_old_problem_file_says_what_was_trusted(capsys):
    assert check(OLD.read_text(), RULED) == check(NEW.read_text(), RULED)
    code, out = printed(capsys, OLD, RULED)
    assert code == 0 and "0 of 1 certificates hold" in out
    assert "ONLY IF the file's times are those at alpha 0.85 and the file's rows of the rule" in out
    assert "'near' are right" in out and "Optimum, if an old problem file is trusted: 1." in out


def test_posing_as_an_old_file_gives_no_plain_proof(rg10, file):
    ihs_mip.solve(problem := Problem(rg10, 3, alpha=0.5), certificate=file)
    content = json.loads(crisp_json(problem)) | {"alpha": 0.85}
    content["quantile"], content["variance"] = 1.0364333894937894, np.zeros((3, 10, 10)).tolist()
    with pytest.raises(NotProven, match=r"time does not follow from alpha 0\.85"):
        check(json.dumps(content), file)
    for key in sorted(checker.NETWORK_KEYS & content.keys()):
        assert not accepts(json.dumps(content), file)
        del content[key]
    assert str(check(json.dumps(content), file)).startswith("ONLY IF the file's times are those")


@pytest.mark.parametrize("stored", [OLD, NEW])
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"p": 4}, "number of hubs"),
        ({"p": "free"}, "step"),
        ({"weight": 0.6}, "its objective is"),
        ({"alpha": 0.5}, "quantile does not follow"),
        ({"quantile": 0}, "quantile does not follow"),
        ({"cost_discount": 0.3}, "its objective is"),
        ({"time_discount": 0.3}, "its objective is"),
        ({"collection": 2}, "its objective is"),
        ({"distribution": 2}, "its objective is"),
        ({"pairs": "all"}, "do not follow from pairs"),
        ({"pairs": "some"}, "pairs is unknown"),
        ({"mode_choice": "any"}, "mode choice is unknown"),
        ({"max_time": 0}, "exceeds max_time"),
        ({"open": ["2"]}, "allowed has the hub .* for the node '2'"),
        ({"closed": []}, "allowed lacks the hub '3'"),
        ({"closed": ["3", "4"]}, "allowed has the hub '4'"),
        ({"closed": "3"}, "list of different nodes"),
        ({"closed": ["3", "nowhere"]}, "list of different nodes"),
        ({"capacity": [None] * 10}, "allowed lacks the hub '1'"),
        ({"opening_cost": [1] * 10}, "its objective is"),
        ({"n": 11}, "must have n nodes"),
        ({"rules": []}, "a row of no stated rule"),
        ({"rule_rows": []}, "does not follow from the rule 'spread'"),
        ({"deadline": 5}, "unknown keys"),
    ],
)
def test_a_changed_option_is_refused(stored, change, fault):
    with pytest.raises(NotProven, match=fault):
        check(json.dumps(json.loads(stored.read_text()) | change), RULED)


def test_a_changed_mode_choice_is_refused(rg10):
    content = json.loads(crisp_json(Problem(rg10, 3, weight=0.1, mode_choice="link")))
    with pytest.raises(NotProven, match="step"):
        check(json.dumps(content | {"mode_choice": "pair"}), STORED / "certificate-1.cert")


@pytest.mark.parametrize(
    ("at", "change"),
    [
        (0, {"at_least": 0}),
        (0, {"at_least": 1000}),
        (0, {"measure": "time"}),
        (1, {"at_most": 1000}),
        (1, {"at_least": 1}),
        (2, {"nodes": ["1", "5"]}),
        (2, {"kind": "together"}),
    ],
)
def test_a_changed_rule_is_refused(at, change):
    content = json.loads(NEW.read_text())
    content["rules"][at] |= change
    with pytest.raises(NotProven, match=f"the rule '{content['rules'][at]['name']}'"):
        check(json.dumps(content), RULED)


def test_a_fault_in_the_presolve_confirms_no_wrong_optimum(monkeypatch, rg10, file):
    def without_hub_4(rules, allowed, rule_rows=presolve.rule_rows):
        return rule_rows(rules, allowed & (np.arange(10) != 3))

    monkeypatch.setattr(presolve, "rule_rows", without_hub_4)
    result = ihs_mip.solve(problem := Problem(rg10, 3), certificate=file)
    assert result.status == "optimal" and result.objective > 1746  # the optimum is 1745.93
    content = json.loads(crisp_json(problem))
    old = {key: x for key, x in content.items() if key not in checker.NETWORK_KEYS}
    for faulty in (content, old):
        with pytest.raises(NotProven, match="allowed lacks the hub '4'"):
            check(json.dumps(faulty), file)
    with pytest.raises(NotProven, match="the certificate's step"):
        check(json.dumps(content | {"allowed": np.ones((10, 10)).tolist()}), file)


@pytest.mark.parametrize(
    ("module", "name", "faulty", "fault"),
    [
        (presolve, "_served", lambda *_: np.tri(10, dtype=bool), "pairs 'with-flow'"),
        (presolve, "normal_quantile", lambda _: 1.0, "quantile does not follow"),
        (presolve, "credibility_offset", lambda *_: 0.0, "time does not follow"),
        (linear, "lengths", lambda *_: np.zeros((10, 10)), "from the rule 'spread'"),
        (crisp_file, "_rule_rows", lambda _: [], "from the rule 'spread'"),
    ],
)
def test_a_fault_in_a_derived_table_is_found(monkeypatch, rg10, module, name, faulty, fault):
    monkeypatch.setattr(module, name, faulty)
    rules = [{"name": "spread", "kind": "hub distance", "at_least": 40}]
    with pytest.raises(NotProven, match=fault):
        checker.Problem(json.loads(crisp_json(Problem(rg10, 3, pairs="with-flow", rules=rules))))


def test_the_checker_permits_the_allocations_of_enumeration():
    for case in map(ruled_case, range(400, 480), [(4,)] * 80):
        problem, nodes = checker.Problem(json.loads(crisp_json(case.problem()))), range(4)
        plain = replace(case, options=case.options | {"rules": []})
        ruled = len(problem.rows) - np.isfinite(problem.capacity).sum()
        for hub_of in plain.allocations():
            kept = problem.rows[:, nodes, hub_of].sum(axis=1) <= problem.limits
            assert problem.allowed[nodes, hub_of].all()
            assert kept[:ruled].all() == (not case.broken(hub_of))


def test_at_alpha_1_the_times_are_the_upper_bounds(file):
    time = FuzzyRandom(Distribution("uniform", low=1, high=3), right=2, core=1)
    problem = Problem(Instance("AB", [Mode("road", 1, time)]), 1, alpha=1, weight=0)
    ihs_mip.solve(problem, certificate=file)
    assert check(crisp_json(problem), file) == pytest.approx((12, 12))  # there and back, 3 + 2 + 1


def test_the_summary_counts_proven_optima_apart(capsys, rg10, tmp_path):
    for name, options, seconds in [("a", {}, None), ("b", {}, 0), ("c", {"max_time": 0}, None)]:
        problem = Problem(rg10, 3, **options)
        ihs_mip.solve(problem, certificate=tmp_path / f"{name}.cert", time_limit=seconds)
        (tmp_path / f"{name}.json").write_text(crisp_json(problem))
    code, out = printed(capsys, tmp_path)
    assert code == 0 and "max_time 0.0: no design exists" in out
    assert out.splitlines()[-3:] == [
        "1 of 3 certificates hold as proofs of an optimum.",
        "No design exists: 1.",
        "Only a bound: 1.",
    ]
