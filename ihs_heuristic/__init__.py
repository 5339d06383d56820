"""Searching: the paper's HMSA and HGA, and our own VNS."""

from .local_search.vns import vns
from .paper.hga import hga
from .paper.hmsa import hmsa
from .paper.hmsa_auto import hmsa_auto

__all__ = ["hga", "hmsa", "hmsa_auto", "vns"]
