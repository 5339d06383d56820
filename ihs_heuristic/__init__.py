"""Searching: the paper's HMSA and HGA, and our own VNS."""

from .local_search.vns import vns
from .paper.hga import hga
from .paper.hmsa import hmsa

__all__ = ["hga", "hmsa", "vns"]
