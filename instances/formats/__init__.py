"""One file for each format that has a name. To add one, write a `Format` and list it here.

The layouts that are only rows and columns, from `classic` to `titled`, are told apart by `plain`.
Parquet and OMX are no text, so `instances.sources` tells them by their first bytes.
"""

from .ampl import Ampl
from .base import Format
from .geojson import GeoJson
from .instance_json import InstanceJson
from .routing import RoutingReply
from .tntp import TntpNetwork, TntpNodes, TntpTrips
from .tsplib import Tsplib
from .visum import Visum

FORMATS: tuple[type[Format], ...] = (  # the first that recognises a text reads it
    GeoJson,
    RoutingReply,
    InstanceJson,
    Visum,
    TntpNetwork,
    TntpTrips,
    TntpNodes,
    Tsplib,
    Ampl,
)
