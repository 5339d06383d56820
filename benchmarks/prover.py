"""Solves each problem that standard input names, with whichever toolkit is on the path."""

import json
import resource
import sys

import ihs_heuristic
import ihs_mip
import instances
from ihs_core import Problem

for line in sys.stdin:
    file, options, limit, method = json.loads(line)
    solve = ihs_mip.solve if method == "exact" else getattr(ihs_heuristic, method)
    result = solve(Problem(instances.load(file), **options), time_limit=limit)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    figures = result.status, result.objective, result.bound, result.seconds, megabytes
    print(json.dumps(figures), flush=True)
