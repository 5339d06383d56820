"""A report as a summary, a web page, Markdown, a workbook or JSON."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from compare.checking.breakdown import Breakdown
from compare.reports import documents
from compare.reports.documents import Block, Document, Gallery, Notes, Picture
from compare.reports.writers import writers
from ihs_core.advice import shares, shares_text
from ihs_core.cost_parts import has_services, services_text
from ihs_core.support.markup import amount, labelled

from .failures import FIGURES
from .frames import block, records
from .geojson import as_geojson
from .report_tables import ReportTables

SUMMARY_ROWS = 10  # of each table that is printed
SUMMARY_SERVICES = 100  # they are the plan, and the lightest matter most
COMPARISON_TABLES = 3  # with another network, so many of the first tables are about it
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
_FAILURES = "If a hub fails, and its nodes move to the other hubs in the best way"


def overview(report: ReportTables) -> list[tuple[str, str]]:
    found, weight = report.found, report.problem.weight
    rows = [("problem", str(report.problem))]
    if report.status:
        rows.append(("status", str(report.status)))
    rows += [(key, amount(getattr(found, key))) for key in ("objective", "cost", "time")]
    if 0 < weight < 1 and (split := shares(weight, found.cost, found.time)):
        rows.append(("shares", shares_text(split)))
    for route in records(report.routes.head(1)):
        ends = ("from", "to") if route.get("direct") else ("from", "from_hub", "to_hub", "to")
        stops = [route[key] for key in ends]
        way = " -> ".join(x for at, x in enumerate(stops) if not at or x != stops[at - 1])
        by = f", by {route['mode']} between the hubs" if route["mode"] else ""
        if route.get("direct"):
            by = ", directly"
        rows.append(("slowest", f"{way}{by}: time {amount(route['time'])}"))
    for name, pairs in _marked_pairs(report).items():
        flow, total = pairs["flow"].sum(), report.routes["flow"].sum()
        share = f"a flow of {amount(flow)} ({amount(100 * flow / (total or 1))}%)"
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
    if report.against and report.savings is not None and report.moved is not None:
        caption = "This design against the other network"
        if report.against.breaks:
            caption += ", which breaks limits that this design keeps (see the notes)"
        yield "savings", caption, report.savings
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


def _hub_table(parts: Breakdown) -> pd.DataFrame:
    return (
        parts.hubs if parts.hubs["opening_cost"].any() else parts.hubs.drop(columns="opening_cost")
    )


def _service_table(parts: Breakdown) -> pd.DataFrame:
    table = parts.links.rename(columns={"cost": "transfer_cost"})
    if not parts.problem.require_service:
        return table.drop(columns="required", errors="ignore")
    return table.assign(required=table["required"].map(_ANSWERS.get))


def _first(rows: int, caption: str, table: pd.DataFrame, rest: str) -> Block:
    cut = f" (the first {rows:,} of {len(table):,}; {rest})" * (len(table) > rows)
    return block(caption + cut, table.head(rows))


def savings_text(report: ReportTables) -> str:
    """Only the comparison with the other network."""
    assert report.against
    blocks = _printed(report, islice(_tables(report), COMPARISON_TABLES), "a report has all")
    return documents.as_text([*blocks, Notes(report.against.notes)])


def as_text(report: ReportTables) -> str:
    blocks = _printed(report, _tables(report), "--output has all")
    return f"{labelled(overview(report))}\n\n{documents.as_text([*blocks, Notes(report.notes)])}"


def _printed(
    report: ReportTables, tables: Iterator[tuple[str, str, pd.DataFrame]], rest: str
) -> Iterator[Block]:
    """The tables in short. The other network's hubs matter only if it breaks a limit."""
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
            yield _first(SUMMARY_SERVICES if caption == _SERVICES else rows, caption, table, rest)


def _document(report: ReportTables, draw: Callable[[Breakdown, str], Picture]) -> Document:
    maps = [draw(report, "This design")]
    if report.against:
        maps.append(draw(report.against, "The other network, with its own scale"))
    summary = Block("Summary", pd.DataFrame(overview(report), columns=["figure", "value"]))
    blocks = [_fitted(caption, table) for _, caption, table in _tables(report) if len(table)]
    title = f"Hub network for {report.problem.instance.name}"
    return [summary, Notes(report.notes), Gallery("Map", maps), *blocks], title


def _fitted(caption: str, table: pd.DataFrame) -> Block:
    """As many rows as a page has room for."""

    def size(text: str) -> int:
        return (
            MARKUP + len(text.encode(errors="replace")) + ESCAPED * sum(map(text.count, "&<>'\""))
        )

    whole = block(caption, table.head(PAGE_ROWS))
    rows = int((whole.cells.map(size).sum(axis=1).cumsum() <= PAGE_BYTES).sum())
    return _first(rows, caption, table, "the workbook has all")


def _png(parts: Breakdown, caption: str) -> Picture:
    from compare.reports.network_plot import draw_network  # Matplotlib is slow to import
    from compare.reports.plots import picture

    return Picture(caption, picture(lambda ax: draw_network(ax, parts.problem, parts.found)))


def _svg(parts: Breakdown, caption: str) -> Picture:
    from compare.reports.hover_map import hover_map

    hint = "Point at a node or a line to see its figures"
    if parts.problem.instance.coordinates is None:
        hint = f"The network has no coordinates, so the nodes are placed by their costs. {hint}"
    return Picture(f"{caption}. {hint}", svg=hover_map(parts.problem, parts.found, caption))


def _sheets(report: ReportTables) -> dict[str, Any]:
    figures = {key: getattr(report.found, key) for key in FIGURES}  # as numbers, not as text
    rows = [(key, figures.get(key, text)) for key, text in overview(report)]
    summary = pd.DataFrame(rows + [("note", x) for x in report.notes], columns=["figure", "value"])
    maps = {"map": report, "other map": report.against}
    return {
        "tables": {"summary": summary} | {name: table for name, _, table in _tables(report)},
        "pictures": {name: _png(parts, name).png for name, parts in maps.items() if parts},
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


def _figures(parts: Breakdown) -> dict[str, Any]:
    costs = dict(zip(parts.costs["part"], parts.costs["cost"].tolist(), strict=True))
    totals = {key: getattr(parts.found, key) for key in FIGURES}
    marked = {name: records(pairs) for name, pairs in _marked_pairs(parts).items()}
    return totals | {"costs": costs, "hubs": records(parts.hubs)} | marked


WRITERS = writers(
    html=partial(_document, draw=_svg),
    md=partial(_document, draw=_png),
    xlsx=_sheets,
    json=as_dict,
    geojson=lambda report: as_geojson(report, report.against),
)
