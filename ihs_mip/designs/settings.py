"""The tuning of the searches for good designs."""

from typing import NamedTuple


class DesignSettings(NamedTuple):
    """Rounding, moving nodes, and repairing a design that breaks a rule."""

    recentre_nodes: int = 60  # from this many nodes on, the hubs of a rounded design are moved too
    swap_candidates: int = 10  # of each kind, to replace a hub under multiple allocation
    sweeps: int = 6  # the most times that all nodes are moved
    sweeps_under_rules: int = 3  # the same in a repair
    conflict_price: int = 10  # as a multiple of the dearest node, under capacities or rules
    first_repairs: int = 4  # repairs are slow, so after this many they are rationed
    repairs_per_round: float = 0.15  # the ration, which is doubled without an incumbent
    repair_seconds: float = 0.1  # for one integer program
    repair_columns: int = 40  # the cheapest ones that it keeps, beside the relaxation's


class WalkSettings(NamedTuple):
    """The random walk of swaps."""

    keep_hubs: float = 0.2  # the chance that a step tries only another cap
    recount: float = 0.2  # the chance that any other step opens or closes a hub, if p is free
    mean_rank: int = 6  # of the node that replaces a hub, by its distance from that hub
    cap_change: float = 0.03  # the standard deviation of a step's cap, as a share of the time
    assumed_time: float = 0.98  # a design is evaluated if it is acceptable at this share of its cap
    redraw: float = 0.6  # with one mode on each link, the chance that one more gets a random mode
    second_mode: float = 0.3  # with link costs, the chance that it keeps its old modes too
    tolerance: float = 0.005  # the mean loss that a step accepts, as a share of the objective
    restart_steps: int = 1000  # after this many, the walk goes back to the incumbent
    front_restart_steps: int = 5  # after this many, it goes to another point of a front


DESIGNS, WALK = DesignSettings(), WalkSettings()
