"""The tuning of a proof's tasks. It decides the speed, and never the optimum."""

from dataclasses import dataclass


@dataclass
class ScheduleSettings:
    """Which activity gets the next task. A share is a multiple of the leader's effort."""

    first_effort: float = 0.5  # for the regions alone, in which most small problems are proven
    cost_rounds: int = 60  # and at least this many of their rounds, where time hardly counts
    time_share: float = 0.05  # from this share of the objective on, time matters
    wide_gap: float = 0.03  # with mode choice pair, the sets of hubs start only at such a gap,
    few_sets: float = 5e6  # and only if there are at most this many
    second_route: float = 0.2  # the share of the route that does not lead
    share_if_dominated: float = 0.02  # that of the regions with mode choice link, if time matters
    share_if_constrained: float = 1.0  # theirs under capacities or rules, which boxes leave out
    pass_share: float = 0.06  # for the passes
    walk_share: float = 0.27  # for the walk
    neighbour_share: float = 0.15  # for the neighbours
    head_start: float = 0.1  # the credit of these two when the sets of hubs start
    stall_swaps: int = 40  # for each node; after so many without a gain, the incumbent has stalled
    stall_scale: float = 0.1  # what is then left of both shares, and of the walk's under rules
    least_walk_share: float = 0.1  # if the proof is out of reach
    walk_nodes: int = 15  # on fewer, the proof finds the best design sooner than these two
    quick_rounds: int = 20  # the regions alone get no walk before this many rounds,
    quick_effort: float = 0.25  # or before this effort,
    walk_gap: float = 0.001  # or at a smaller gap
    too_slow: float = 1.15  # a proof is out of reach if it needs this many times the effort left
    sure_forecast: float = 0.2  # before this share of the time limit, it must need far more
    new_forecast: float = 0.003  # an incumbent that gains this share starts the forecast again


@dataclass
class PassSettings:
    """The targets of passes. Gaps and steps are shares of the incumbent's objective."""

    first_gap: float = 0.18  # of the first pass
    least_step: float = 0.002  # from the target of one pass to that of the next
    most_step: float = 0.04  # likewise
    steepness: float = 55.0  # the usual rise in the logarithm of the effort, for each unit of gap
    safety: float = 0.95  # the share of the effort left that a pass may aim to use
    sample: float = 0.04  # after this share of its roots or of that effort, it checks its pace
    restart_ratio: float = 1.7  # it aims higher if it could afford this many times its effort,
    restart_before: float = 0.3  # unless it has done more than this, beside what it has left


@dataclass
class TaskSettings:
    """The size of tasks, and how many run at once."""

    thread_effort: float = 0.05  # of one task on a thread
    cluster_effort: float = 0.4  # of one task on a cluster
    scarce_share: float = 0.2  # of that effort, if other workers wait for the task's boxes
    swap_effort: float = 1.6e-5  # of one step of the walk, for each node
    first_roots: int = 20  # the guess of how many roots the first task will finish
    root_surplus: int = 2  # a task gets this many times the roots that it is likely to finish,
    most_roots: int = 20_000  # but no more than this
    threaded_nodes: int = 30  # on fewer, threads would mostly wait for Python's lock,
    alone_effort: float = 1.0  # so they start only after this effort
    per_thread: int = 2  # on a cluster, so that a worker's next task is already waiting
    count_seconds: float = 2.0  # between two counts of a cluster's workers
    grace_seconds: float = 1.0  # the wait for a cluster's last tasks after a stop
    most_deaths: int = 3  # so many times, a task that Dask has given up is sent out again
    kept_proofs: int = 2  # a worker of a cluster remembers this many


SCHEDULE, PASS, TASKS = ScheduleSettings(), PassSettings(), TaskSettings()
