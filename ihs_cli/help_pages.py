"""A command's help: its options in groups, the common ones first, and then its examples."""

import inspect
import math
from typing import Any

from typer.core import TyperCommand

from ihs_core.options.statement import ARGUMENTS

from .options import flag

GROUPS = {
    "The network": """--cost --time --flow --coordinates --data --nodes --noise --times --mode
        --mode-cost --mode-time --shortest-paths --name --cost-unit --time-unit --flow-unit""",
    "The trips": "--trips --keep-observations --keep-outliers --date-order --time-zone",
    "The problem": """-p --weight --discount --max-time --open --closed --rules --opening-cost
        --capacity --alpha --cost-discount --time-discount --mode-choice --allocation --pairs
        --service --no-opening-costs --no-capacities --path""",
    "The routes": """--handling-cost --handling-time --mode-change --direct --direct-cost --deadline
        --late-cost --coverage --route-cost --no-handling --no-deadlines""",
    "The services": "--link-cost --forbid-service --require-service --no-link-costs",
    "The uncertainty": """--cost-sd --time-sd --cost-low --cost-high --time-low --time-high
        --cost-left --cost-right --time-left --time-right""",
    "The file": "--column --encoding --decimal --access-mode --labels",
    "The method": """--method --methods --fronts --budget --runs --time-limit --seed --set --start
        --program --vary --unseen --trials --pareto --points --tolerance --formulation --reference
        --reference-time-limit --samples --known --fuzzy-samples --diagnosis-time-limit""",
    "The computers": "--threads --jobs --checkpoint --journal --scheduler",
    "The output": """--output --json --report --against --plot --gap-parts --markdown --layout
        --caption --label --plot-convergence --plot-profile --plot-time-to-target --target
        --certificate --certificates --include --background --help""",
}
_PLACES = {flag(key): ("The problem", math.inf) for key in ARGUMENTS} | {  # unless listed above
    name: (title, position)
    for title, flags in GROUPS.items()
    for position, name in enumerate(flags.split())
}


class GroupedCommand(TyperCommand):
    """An option stands in its group above, unless its ``rich_help_panel`` names another."""

    def __init__(self, *arguments: Any, help: str, **options: Any) -> None:
        description, _, examples = inspect.cleandoc(help).partition("\n\nExamples:\n")
        super().__init__(*arguments, help=description, **options)
        self.examples = [line.strip() for line in examples.splitlines()]

    def groups(self, context: Any) -> dict[str, list[tuple[str, str]]]:
        """Each title, with the names and the explanation of each of its options."""
        found: dict[str, list[Any]] = {title: [] for title in ("Arguments", *GROUPS)}
        for parameter in self.get_params(context):
            places = (_PLACES[name] for name in parameter.opts if name in _PLACES)
            title, position = next(places, ("Arguments", 0))
            if panel := getattr(parameter, "rich_help_panel", None):
                title, position = panel, len(_PLACES)
            found[title].append((position, parameter.get_help_record(context)))
        return {
            title: [record for _, record in sorted(items, key=lambda item: item[0])]
            for title, items in found.items()
            if items
        }

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for title, records in self.groups(ctx).items():
            with formatter.section(title):
                formatter.write_dl(records)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for example in self.examples:
                formatter.write(f"  {example}\n")
