"""The tuning of the regions. It changes how long a proof takes, but never what is proven."""

from typing import NamedTuple


class LoopSettings(NamedTuple):
    """The cut loop, which solves a region's linear program and adds the rows that it violates."""

    rounds: int = 30  # the most before a region is split
    worth_a_round: float = 0.4  # the share of the gap that new cuts, or a lower cap, must close
    rebuild_share: float = 0.7  # the program is built anew when only this share of it is live,
    rebuild_columns: int = 100  # if it has more columns than this
    simplex_columns: int = 400  # a larger region gets only an estimate of its linear optimum,
    simplex_gap: float = 0.002  # unless its gap, as a share of the cost, is too small for that
    nearly_binding: float = 0.01  # a constraint with less slack is kept although its dual is zero
    cheap_quantile: float = 0.1  # of the prices, which is taken as surely ordinary
    cost_range: float = 1e3  # the factor by which the costs within one region may differ


class BranchingSettings(NamedTuple):
    fractional: float = 1e-4  # a value this near to 0 or 1 counts as whole
    whole_count: float = 0.1  # a number of hubs this near to a whole one is not worth a split
    time_share: float = 0.65  # halving the interval of time must explain this share of the gap
    wide_time: float = 0.02  # an interval this large, beside its upper end, is halved first


class PairSettings(NamedTuple):
    """The loops over all pairs of nodes, which reduce a region and find its rows."""

    remote_nodes: int = 10  # the nodes that each allocation is tested against,
    pair_tests: int = 40_000  # or as many as this number of tests allows
    clusters: int = 8  # the pairs between two clusters share one cut
    conflict_violation: float = 0.02  # the least for which a conflict row is added
    parallel_columns: int = 2000  # with fewer live allocations, one thread finds the cuts
    class_nodes: int = 60  # on fewer nodes, forming classes takes longer than it saves
    class_effort: int = 4000  # the most work for a round, in steps for each live allocation
    least_classes: int = 32
    landmarks: int = 24  # nodes are alike if their hubs are equally far from this many hubs
    slice_paths: float = 1e8  # the work between two looks at the clock
    samples_per_path: int = 2  # counting this many samples takes as long as one closed form


class VolumeSettings(NamedTuple):
    """The volume algorithm. A step is a factor times what would reach its aim on a linear bound."""

    steps: int = 200
    steps_with_rules: int = 500  # their duals take longer to settle than those of cuts
    slice_entries: float = 1e8  # the work between two looks at the clock
    row_period: int = 4  # the rows' duals move only every so many steps, as that is far slower
    least_share: float = 0.008  # of the latest solution in the average
    first_factor: float = 0.3
    most_factor: float = 2.0
    growth: float = 1.2  # of the factor after a gain
    shrinkage: float = 0.66  # of the factor after `patience` losses
    patience: int = 6
    least_aim: float = 0.002  # a step aims this far above the bound, as a share of it
    most_aim: float = 0.1
    least_bound: float = 0.3  # of the nodes' duals in all, is taken for a bound that is near zero
    cut_scale: float = 100.0  # the scale of a cut's dual, times its group's share of the cost
    new_cut: float = 0.3  # the first weight of a new cut, beside 1 for the old ones of its group
    least_size: float = 0.1  # a node's or group's scale is at least this share of the average
    noise: float = 0.04  # smaller entries of the average are dropped, which speeds up the cuts


class BendersSettings(NamedTuple):
    """The cuts of multiple allocation. They are made at a *core point*: an average of solutions."""

    groups: int = 100  # the most cuts in one round
    core_weight: float = 0.5  # of the earlier solutions in the core point
    least_core: float = 0.02  # a hub with a smaller value in the core point is left out of it
    rebuild_rounds: int = 6  # the program is built anew when so many rounds of its cuts are slack
    uncovered: float = 1e-4  # the share of a pair that must lack a route to get a covering row
    parallel_work: float = 1e5  # with fewer pairs times hubs, one thread finds the cuts
    new_hubs: int = 3  # that join a pair's program at once
    pivots: int = 20  # for each hub, after which a pair's simplex method gives up


LOOP, BRANCHING, PAIRS = LoopSettings(), BranchingSettings(), PairSettings()
VOLUME, BENDERS = VolumeSettings(), BendersSettings()
MULTIPLE_LOOP = LoopSettings(rounds=100, worth_a_round=0.3, rebuild_columns=0)
