"""Getting a network: readers, the writer, generators and the bundled data."""

from .describing import describe
from .generators import generate_ap, generate_random, generate_tradeoff
from .importing import from_links, from_matrices, from_trips
from .loading import load, save
from .rule_files import load_rules

__all__ = [
    "describe",
    "from_links",
    "from_matrices",
    "from_trips",
    "generate_ap",
    "generate_random",
    "generate_tradeoff",
    "load",
    "load_rules",
    "save",
]
