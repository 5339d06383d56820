"""Searching: the paper's HMSA and HGA, our own VNS, and three searches for the Pareto front."""

from .fronts.falling_cap import vns_front
from .fronts.genetic import nsga2
from .fronts.weights import hmsa_front
from .local_search.vns import vns
from .paper.hga import hga
from .paper.hmsa import hmsa
from .paper.hmsa_auto import hmsa_auto

__all__ = ["hga", "hmsa", "hmsa_auto", "hmsa_front", "nsga2", "vns", "vns_front"]
