"""A report as a summary, a web page, Markdown, a workbook or JSON."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from compare.checking.breakdown import Breakdown
from compare.reports import documents
from compare.reports.documents import (
    Block,
    Document,
    Gallery,
    Heading,
    Notes,
    Opening,
    Part,
    Picture,
)
from compare.reports.units import Amounts
from compare.reports.writers import writers
from ihs_core import Problem
from ihs_core.advice import shares, shares_text
from ihs_core.cost_parts import has_services, services_text
from ihs_core.options.statement import option_text
from ihs_core.simulation.on_time import OnTime
from ihs_core.support.markup import amount, labelled, with_unit
from ihs_core.units import figure_units

from .alternatives import Alternatives
from .failures import FIGURES
from .frames import block, records
from .geojson import as_geojson
from .headings import headed, heading, short_heading, unit
from .nominal import Nominal
from .opening import comparisons, opening
from .report_tables import ReportTables

SUMMARY_ROWS = 10  # of each table that is printed
SUMMARY_SERVICES = 100  # they are the plan, and the lightest matter most
COMPARISON_TABLES = ("nominal", "savings", "other hubs", "moved")
PAPER_ROWS = 40  # of each table that a browser prints, but for services
PAGE_ROWS = 10_000  # of each table on a page, so that all routes of 100 nodes are there,
PAGE_BYTES = 1_200_000  # unless they take more room than this
ESCAPED = 5  # bytes that a character such as & can take on a page
MARKUP = len("<td></td>")
_ANSWERS = {True: "yes", False: "no", None: "unknown"}
_MARKED = {"direct": "Direct lanes, the busiest first", "late": "Late pairs, the latest first"}
_SERVICES = (
    "Services to run, the busiest first. The cost per unit is the transfer cost plus the link "
    "cost, divided by the flow"
)
_OF_NOMINAL = ("proven", "same", "extra_cost", "gain")
_FAILURES = "If a hub fails, and its nodes move to the other hubs in the best way"


def overview(report: ReportTables) -> list[tuple[str, str]]:
    found, weight, show = report.found, report.problem.weight, Amounts.of(report.problem)
    rows = [("problem", str(report.problem))]
    if report.status:
        rows.append(("status", str(report.status)))
    for key in ("objective", "cost", "time"):
        rows.append((key, with_unit(amount(getattr(found, key)), unit(key, report.problem))))
    if 0 < weight < 1 and (split := shares(weight, found.cost, found.time)):
        rows.append(("shares", shares_text(split)))
    for route in records(report.routes.head(1)):
        ends = ("from", "to") if route.get("direct") else ("from", "from_hub", "to_hub", "to")
        stops = [route[key] for key in ends]
        way = " -> ".join(x for at, x in enumerate(stops) if not at or x != stops[at - 1])
        by = f", by {route['mode']} between the hubs" if route["mode"] else ""
        if route.get("direct"):
            by = ", directly"
        rows.append(("slowest", f"{way}{by}: time {show.time(route['time'])}"))
    for name, pairs in _marked_pairs(report).items():
        flow, total = pairs["flow"].sum(), report.routes["flow"].sum()
        share = f"a flow of {show.flow(flow)} ({amount(100 * flow / (total or 1))}%)"
        rows.append((name, f"{len(pairs):,} of {len(report.routes):,} pairs, with {share}"))
    if has_services(report.problem):
        rows.append(("services", services_text(report.problem, found.design)))
    if report.against:
        theirs = ", ".join(report.against.hubs["name"])
        if has_services(report.problem):
            running = services_text(report.against.problem, report.against.found.design)
            theirs += f"; its services: {running}"
        rows.append(("against", f"the network with the hubs {theirs}"))
    return rows


def _marked_pairs(parts: Breakdown) -> dict[str, pd.DataFrame]:
    """The direct and the late pairs, as far as the problem can have any."""
    return {name: pairs for name in _MARKED if (pairs := getattr(parts, name)) is not None}


def _tables(report: ReportTables) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The name of each table's sheet, its caption and its frame."""
    if report.nominal:
        caption = "Under uncertainty: this design, and the best one for the likely values"
        yield "nominal", caption, _nominal_table(report, report.nominal)
    if report.against and report.savings is not None and report.moved is not None:
        caption = "This design against the other network"
        if report.against.breaks:
            caption += ", which breaks limits that this design keeps (see the notes)"
        yield "savings", caption, _with_units(report.savings, report.problem)
        yield "other hubs", "Hubs of the other network", _hub_table(report.against)
        yield "moved", f"Nodes that change hub: {len(report.moved)}", report.moved
    if report.rules is not None:
        rules = pd.DataFrame(
            [*records(report.rules), {"rule": "all rules", **(report.rules_in_all or {})}]
        )
        answers = {key: rules[key].map(_ANSWERS.get) for key in ("binds", "proven")}
        yield "rules", "Rules, and what each adds to the optimum", rules.assign(**answers)
    yield "costs", "Cost", report.costs
    yield "modes", "Transfer between the hubs, by mode", report.modes
    yield "hubs", "Hubs", _hub_table(report)
    if has_services(report.problem):
        yield "links", _SERVICES, _service_table(report)
    else:
        yield "links", "Hub links, the busiest first", report.links
    if report.against and has_services(report.problem):
        yield "other links", "Services of the other network", _service_table(report.against)
    for name, pairs in _marked_pairs(report).items():
        yield name, _MARKED[name], pairs
    moves = [[f"{node} to {hub}" for node, hub in x.items()] for x in report.failures["moves"]]
    yield "failures", _FAILURES, report.failures.assign(moves=moves).drop(columns="breaks")
    yield "nodes", "Nodes", report.nodes
    if report.problem.crisp.multiple:
        yield "spokes", "Each node's flow at each hub that it uses", report.spokes
    marks = {name: report.routes[name].map(_ANSWERS.get) for name in _marked_pairs(report)}
    yield "routes", "Routes, the slowest first", report.routes.assign(**marks)


def _nominal_table(report: ReportTables, nominal: Nominal) -> pd.DataFrame:
    designs = (report, nominal.against)
    shares_on_time = (nominal.our_on_time.share, nominal.nominal_on_time.share)
    return pd.DataFrame(
        {
            "planned_for": ["uncertainty", "likely values"],
            **{key: [getattr(x.found, key) for x in designs] for key in ("cost", "time")},
            "on_time_percent": [100 * share.value for share in shares_on_time],
            "hubs": [x.hubs["name"].tolist() for x in designs],
        }
    )


def _with_units(savings: pd.DataFrame, problem: Problem) -> pd.DataFrame:
    """Here each row has a unit of its own. All but two are costs."""
    units = [unit(key if key in FIGURES else "cost", problem) for key in savings["figure"]]
    if any(units):
        savings = savings.copy()
        savings.insert(1, "unit", units)
    return savings


def _hub_table(parts: Breakdown) -> pd.DataFrame:
    return (
        parts.hubs if parts.hubs["opening_cost"].any() else parts.hubs.drop(columns="opening_cost")
    )


def _service_table(parts: Breakdown) -> pd.DataFrame:
    table = parts.links.rename(columns={"cost": "transfer_cost"})
    if not parts.problem.require_service:
        return table.drop(columns="required", errors="ignore")
    return table.assign(required=table["required"].map(_ANSWERS.get))


def _first(
    rows: int, caption: str, table: pd.DataFrame, rest: str, words: Callable[[str], str]
) -> Block:
    cut = f" (the first {rows:,} of {len(table):,}; {rest})" * (len(table) > rows)
    return block(caption + cut, table.head(rows), words)


def savings_text(report: ReportTables) -> str:
    """Only the comparison with the other network."""
    assert report.against
    tables = (table for table in _tables(report) if table[0] in COMPARISON_TABLES)
    blocks = _printed(report, tables, "a report has all")
    findings = Opening(comparisons(report))
    return documents.as_text([findings, *blocks, Notes(_unsaid(report.against.notes, findings))])


def as_text(report: ReportTables) -> str:
    blocks = _printed(report, _tables(report), "--output has all")
    first = opening(report)
    parts: list[Block | Notes | Opening] = [first, *blocks]
    words = partial(short_heading, problem=report.problem)
    for others in report.included:
        table = _first(PAPER_ROWS, _question(others), _shown(others), "--output has all", words)
        parts += [table, Notes(others.notes)]
    text = documents.as_text([*parts, Notes(_unsaid(report.notes, first))])
    return f"{text}\n\n{labelled(overview(report))}"


def _unsaid(notes: list[str], first: Opening) -> list[str]:
    said = {caveat for finding in first.findings for caveat in finding.caveats}
    return [note for note in notes if note not in said]


def _question(others: Alternatives) -> str:
    if not others.swept:
        return "What faster delivery costs"
    options = ("the number of hubs" if x == "p" else x.replace("_", " ") for x in others.swept)
    return f"What changes with {' and '.join(options)}"


def _shown(others: Alternatives) -> pd.DataFrame:
    table = others.table.astype(dict.fromkeys(others.swept, object))
    values = {key: table[key].where(table[key].notna(), None) for key in others.swept}
    return table.assign(**{key: [*map(option_text, x)] for key, x in values.items()})


def _printed(
    report: ReportTables, tables: Iterator[tuple[str, str, pd.DataFrame]], rest: str
) -> Iterator[Block]:
    """The tables in short. The other network's hubs matter only if it breaks a limit."""
    words = partial(short_heading, problem=report.problem)
    left_out = ["nodes", "spokes", "routes", "other links"]
    if report.against and not (report.against.breaks or report.against.breaks_own):
        left_out.append("other hubs")
    for name, caption, table in tables:
        if name in ("hubs", "other hubs"):
            table = table.assign(nodes=table["nodes"].map(len))
        if name == "failures":
            table = table.drop(columns=["moves", "objective", "extra_objective"])
            if "started" in table:
                started = table["started"].map(len).astype("Int64").where(table["services"].notna())
                table = table.assign(started=started).drop(columns="stopped")
                table = table.rename(columns={"started": "new_services"})
        if name not in left_out and len(table):
            rows = SUMMARY_ROWS if name in ("links", "moved", *_MARKED) else len(table)
            rows = SUMMARY_SERVICES if caption == _SERVICES else rows
            yield _first(rows, caption, table, rest, words)


def _document(report: ReportTables, for_browser: bool) -> Document:
    from .alternatives_plot import pictures  # Matplotlib is slow to import

    problem, first, maps = report.problem, opening(report), _maps(report, for_browser)
    parts: list[Part] = [first, Gallery("Maps" if maps[1:] else "Map", maps, large=True)]
    for others in report.included:
        parts += [Gallery(_question(others), pictures(others, report)), Notes(others.notes)]
    parts.append(Heading("Details"))
    parts += [_fitted(f"{_question(x)}: the designs", _shown(x), problem) for x in report.included]
    parts += [_fitted(name, table, problem) for _, name, table in _tables(report) if len(table)]
    summary = pd.DataFrame(overview(report), columns=["Figure", "Value"])
    parts += [
        Heading("Notes and options"),
        Notes(_unsaid(report.notes, first)),
        Block("Options", summary),
    ]
    return parts, f"Hub network for {problem.instance.name}"


def _maps(report: ReportTables, for_browser: bool) -> list[Picture]:
    from compare.reports.page_maps import page_maps  # Matplotlib is slow to import

    hub = "main hub" if report.problem.crisp.multiple else "hub"
    caption = f"This design. Squares are hubs, and each place has the colour of its {hub}"
    if report.problem.instance.coordinates is None:
        caption += ". The network has no coordinates, so the nodes are placed by their costs"
    designs: list[tuple[str, Breakdown]] = [(caption, report)]
    if report.nominal and report.against is report.nominal.against:
        if not report.nominal.same:
            caption = "The best design for the likely values, on the same scale"
            designs.append((caption, report.against))
    elif report.against:
        designs.append(("The other network, on the same scale", report.against))
    return page_maps(designs, report.background, for_browser)


def _fitted(caption: str, table: pd.DataFrame, problem: Problem) -> Block:
    """As many rows as a page has room for."""

    def size(text: str) -> int:
        return (
            MARKUP + len(text.encode(errors="replace")) + ESCAPED * sum(map(text.count, "&<>'\""))
        )

    keys = table.columns.intersection(["figure", "part", "status"])  # their cells are our own keys
    table = table.assign(**{key: table[key].replace("_", " ", regex=True) for key in keys})
    whole = block(caption, table.head(PAGE_ROWS))
    rows = int((whole.cells.map(size).sum(axis=1).cumsum() <= PAGE_BYTES).sum())
    words = partial(heading, problem=problem)
    on_paper = SUMMARY_SERVICES if caption == _SERVICES else PAPER_ROWS
    fitted = _first(rows, caption, table, "the workbook has all", words)
    return fitted._replace(on_paper=on_paper if rows > on_paper else None)


def _sheets(report: ReportTables) -> dict[str, Any]:
    problem = report.problem
    rows: list[tuple[str, Any, str | None]] = [
        (finding.topic, finding.sentences, None) for finding in opening(report).findings
    ]
    for key, text in overview(report):
        is_figure = key in FIGURES  # which is kept as a number
        rows.append(
            (key, getattr(report.found, key), unit(key, problem))
            if is_figure
            else (key, text, None)
        )
    rows += [("note", note, None) for note in report.notes]
    included: dict[str, pd.DataFrame] = {}
    for others in report.included:
        kind = "sweep" if others.swept else "front"
        count = sum(name.startswith(kind) for name in included)
        included[name := f"{kind} ({count + 1})" if count else kind] = others.table
        rows += [(f"note on {name}", note, None) for note in others.notes]
    summary = pd.DataFrame(rows, columns=["figure", "value", "unit"]).dropna(axis=1, how="all")
    tables = {"summary": summary} | {name: table for name, _, table in _tables(report)} | included
    maps = zip(("map", "other map"), _maps(report, for_browser=False), strict=False)
    return {
        "tables": {name: headed(table, problem) for name, table in tables.items()},
        "pictures": {name: picture.png for name, picture in maps},
    }


def as_dict(report: ReportTables) -> dict[str, Any]:
    found, problem = report.found, report.problem
    content = {
        "instance": problem.instance.name,
        "parameters": problem.parameters,
        "status": report.status,
        **_figures(report),
        "shares": shares(problem.weight, found.cost, found.time),
        "slowest": next(iter(records(report.routes.head(1))), None),
        **{key: records(getattr(report, key)) for key in ("modes", "links", "failures")},
        "notes": report.notes,
    }
    if units := figure_units(problem):
        content["units"] = units
    content |= _on_time(report.on_time[0]) | {"on_time_means": report.on_time[1]}
    if nominal := report.nominal:
        content["nominal"] = _figures(nominal.against) | _on_time(nominal.nominal_on_time)
        content["nominal"] |= {key: getattr(nominal, key) for key in _OF_NOMINAL}
        content["nominal"]["breaks"] = [*map(asdict, nominal.against.breaks)]
    if problem.crisp.multiple:
        content["spokes"] = records(report.spokes)
    if report.rules is not None:
        content |= {"rules": records(report.rules), "rules_in_all": report.rules_in_all}
    if report.against and report.moved is not None:
        saving = {key: getattr(report.against.found, key) - content[key] for key in FIGURES}
        content["against"] = _figures(report.against) | {"saving": saving}
        content["against"]["moved"] = records(report.moved)
        if has_services(problem):
            content["against"]["links"] = records(report.against.links)
        for key in ("breaks", "breaks_own"):
            content["against"][key] = [*map(asdict, getattr(report.against, key))]
    return content


def _on_time(found: OnTime) -> dict[str, Any]:
    share = found.share
    return {"on_time_share": share.value, "on_time_share_interval": [share.low, share.high]}


def _figures(parts: Breakdown) -> dict[str, Any]:
    costs = dict(zip(parts.costs["part"], parts.costs["cost"].tolist(), strict=True))
    totals = {key: getattr(parts.found, key) for key in FIGURES}
    marked = {name: records(pairs) for name, pairs in _marked_pairs(parts).items()}
    return totals | {"costs": costs, "hubs": records(parts.hubs)} | marked


WRITERS = writers(
    html=partial(_document, for_browser=True),
    md=partial(_document, for_browser=False),
    xlsx=_sheets,
    json=as_dict,
    geojson=lambda report: as_geojson(report, report.against),
)
