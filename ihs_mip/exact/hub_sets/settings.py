"""The tuning of the search over sets of hubs. It decides the speed, and never the optimum."""

from typing import NamedTuple


class SearchSettings(NamedTuple):
    """A *step* is one bound on one box."""

    most_roots: int = 3_000_000  # with more, this route is not used
    slice_steps: int = 1000  # between two looks at the clock
    step_effort: float = 4e-8  # for each node and hub
    pair_effort: float = 0.02  # pricing each pair adds this share of a step for each node
    service_effort: float = 2.0  # with link costs, a step takes this many times as long
    design_steps: int = 10  # evaluating a design takes as long as this many
    set_steps: int = 100_000  # after this many, one set of hubs goes to the regions
    set_steps_under_rules: int = 10_000  # the same under rules, which these bounds leave out
    set_steps_by_pair: int = 3000  # the same with mode choice pair, where regions are quick
    set_steps_with_pair_prices: int = 60  # the same where the bound takes the best mode for those
    repeat_if_cap_falls: float = 0.1  # bound again if the interval of time lost this share
    repeat_if_dropped: int = 20  # or if this many choices of nodes were dropped
    top_price: float = 1e3  # the limit on a unit price, as a multiple of what a design can afford
    firm_share: float = 0.25  # a node is firm if leaving home costs this share of its parting cost
    home_inertia: float = 1.5  # how strongly flow within its slot keeps a node's home there
    dual_sweeps: int = 2  # how often the nodes' charges are renewed in one bound
    dual_share: float = 0.65  # a new charge lies this far from the node's best slot to its second
    surcharge_share: float = 0.7  # of a link's surcharge, that counts before its hubs are known
    neighbour_steps: int = 1000  # for one box near the incumbent
    stop_freeing: float = 0.35  # after each hub freed in such a box, the chance that the rest stay
    second_jump: float = 0.4  # the chance that a second hub leaves its cluster


class BranchingSettings(NamedTuple):
    """The *slack* of a box is how far its cost may exceed its bound."""

    widest_window: float = 0.075  # a wider interval of time, as a share of the cap, is split
    window: float = 0.055  # the share of the cap that then becomes a box of its own
    radius_priority: float = 5.0  # a slot whose radius is the whole cap counts as this much wider
    remote_widths: float = 1.75  # a node is remote this many slot widths outside all radii,
    remote_share: float = 0.15  # plus this share of the cap,
    remote_share_in_set: float = 0.3  # or plus this share once the hubs are known
    time_share: float = 0.5  # halving the interval pays if it explains this share of the slack,
    wide_interval: float = 0.2  # and either it is this share of the cap,
    radius_share: float = 0.5  # or the radii explain less than this share of the slack
    late_price: float = 1.5  # for a link that is late in all modes, as a multiple of its dearest
    path_growth: float = 0.55  # what a path gains from a radius that grows by 1, out and back
    overshoot: float = 0.4  # how far to split a radius past the point where a mode is too slow


SEARCH, BRANCHING = SearchSettings(), BranchingSettings()  # kernels read them when compiled
