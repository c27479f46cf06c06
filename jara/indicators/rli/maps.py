"""The Red List Index on a grid of equal-area hexagons."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, Note
from jara.core.files import PathLike
from jara.core.intervals import Floats
from jara.core.wording import listing, quoted_list
from jara.indicators.rli.options import RliOptions
from jara.redlist.index import WEIGHTS, red_list_index
from jara.tables.cells import key

try:
    import pyproj
    import shapely

    from jara.indicators.rli.ranges import WORLD, read_ranges
except ImportError:
    raise InputError('A map needs more packages. Install jara with its extra: pip install ".[maps]"') from None

AREA = 100_000 * 1e6  # square metres
SIDE = math.sqrt(2 * AREA / (3 * math.sqrt(3)))
# On the sphere with the Earth's surface area.
ECKERT_IV = pyproj.Proj("+proj=eck4 +R=6371007.2")


@dataclass(frozen=True)
class HexagonMap:
    """The index on each hexagon in two ``years``, with the projected lines that draw it."""

    table: pd.DataFrame  # one row for each hexagon that holds a species
    years: tuple[int, int]
    corners: Floats  # (hexagons, 7, 2) in metres
    graticule: list[Floats]
    coastlines: list[Floats]


def map_index(path: PathLike, weights: pd.DataFrame, options: RliOptions, notes: list[Note]) -> HexagonMap:
    """Return the index in each occupied hexagon. ``weights`` is (species, 2), for the first and last year."""
    ranges = read_ranges(path, options, set(map(key, weights.index[weights.iloc[:, -1] == WEIGHTS["EX"]])), notes)
    by_key = {key(name): name for name in ranges}
    if lacking := [name for name in weights.index if key(name) not in by_key]:
        if len(lacking) == len(weights):
            raise InputError(f"No species of the table has a range in {path}, which has {listing(sorted(ranges), 3)}.")
        notes.append(
            Note(Kind.LEFT_OUT, "Not on the map, for want of a range: {species}.", species=quoted_list(lacking, 5))
        )
    if extra := sorted(by_key[name] for name in by_key.keys() - set(map(key, weights.index))):
        notes.append(
            Note(Kind.LEFT_OUT, "Not on the map, for want of an assessment: {species}.", species=quoted_list(extra, 5))
        )
    cells = grid()
    tree = shapely.STRtree(cells)
    present = np.zeros((len(cells), len(weights)), dtype=bool)
    for column, name in enumerate(weights.index):
        if polygons := ranges.get(by_key.get(key(name), "")):
            present[tree.query(project(polygons), predicate="intersects")[1], column] = True
    occupied = np.flatnonzero(present.any(axis=1))
    values = weights.to_numpy()
    centres = shapely.get_coordinates(shapely.centroid(shapely.intersection(cells[occupied], project(WORLD))))
    longitudes, latitudes = ECKERT_IV(centres[:, 0], centres[:, 1], inverse=True)
    table = pd.DataFrame({"hexagon": occupied, "longitude": longitudes, "latitude": latitudes})
    for label, year_weights in zip(("first", "last"), values.T, strict=True):
        counted = present[occupied] & ~np.isnan(year_weights)
        table[f"species_{label}"] = counted.sum(axis=1)
        table[f"rli_{label}"] = [red_list_index(year_weights[members]) for members in counted]
    table["change"] = table["rli_last"] - table["rli_first"]
    lines = [shapely.LineString([(x, -90), (x, 90)]) for x in range(-180, 181, 60)]
    lines += [shapely.LineString([(-180, y), (180, y)]) for y in range(-90, 91, 30)]
    corners = shapely.get_coordinates(cells[occupied]).reshape(-1, 7, 2)
    first, last = map(int, weights.columns)
    coasts = map(shapely.LineString, json.loads((Path(__file__).parent / "coastlines.json").read_bytes())["lines"])
    graticule, coastlines = (list(map(shapely.get_coordinates, project(list(each)))) for each in (lines, coasts))
    return HexagonMap(table, (first, last), corners, graticule, coastlines)


def project(geometries: Any) -> Any:
    """Return Shapely geometries in Eckert IV metres. Edges are cut short first, since they bend on the map."""
    return shapely.transform(shapely.segmentize(geometries, 1.0), ECKERT_IV, interleaved=False)


def grid() -> np.ndarray:
    """Hexagons that cover the globe, one of them centred on 0°, 0°."""
    world = project(WORLD)
    columns, rows = (
        math.ceil(edge / step) + 1
        for edge, step in zip(world.bounds[2:], (math.sqrt(3) * SIDE, 1.5 * SIDE), strict=True)
    )
    column, row = np.meshgrid(np.arange(-columns, columns + 1), np.arange(-rows, rows + 1))
    centres = np.stack([(column + row % 2 / 2) * math.sqrt(3), row * 1.5], axis=-1).reshape(-1, 1, 2)
    angles = np.radians(np.arange(30, 390, 60))
    cells = shapely.polygons(SIDE * (centres + np.stack([np.cos(angles), np.sin(angles)], axis=-1)))
    shapely.prepare(world)
    return cells[shapely.intersects(world, cells)]
