"""Species' range polygons, in longitude and latitude within ±180°."""

import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely
from shapely import affinity

from jara.core.errors import InputError, Kind, Note
from jara.core.files import PathLike
from jara.core.wording import listing
from jara.indicators.rli.options import RliOptions
from jara.tables.cells import key

NAME_FIELDS = ("species", "binomial", "sci_name", "scientific name", "name")
FORMER_RANGE = (4, 5)
WORLD = shapely.box(-180, -90, 180, 90)


def read_ranges(
    path: PathLike, options: RliOptions, extinct: set[str], notes: list[Note]
) -> dict[str, list[shapely.Polygon]]:
    """Return each species' polygons, in degrees. ``extinct`` holds the keys of those that have only a former range."""
    if not Path(path).exists():
        raise InputError(f"There is no {path}. Give a GeoPackage, shapefile or GeoJSON file of ranges.")
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            details, _, shapes, fields = pyogrio.raw.read(Path(path), force_2d=True)
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path} is not a GeoPackage, shapefile or GeoJSON file of ranges: {error}") from None
    columns = {key(name): values for name, values in zip(details["fields"], fields, strict=True)}
    names = next((columns[key(name)] for name in NAME_FIELDS if key(name) in columns), None)
    if names is None or shapes is None:
        raise InputError(
            f'{path} needs polygons with a field "species". It has: {listing(details["fields"]) or "none"}.'
        )
    wanted = _wanted(columns, names, options, extinct, f"{path}", notes)
    names = names[wanted]
    shapes = shapes[wanted]
    geometries = shapely.from_wkb(shapes, on_invalid="fix")
    if mended := int(
        (shapely.is_missing(shapely.from_wkb(shapes, on_invalid="ignore")) & ~shapely.is_missing(geometries)).sum()
    ):
        notes.append(
            Note(
                Kind.CHANGED_DATA,
                "{source}: closed the open rings of {count:count of feature}.",
                source=str(path),
                count=mended,
            )
        )
    is_projected = bool(details["crs"]) and not pyproj.CRS(details["crs"]).is_geographic
    geometries = _in_degrees(geometries, details["crs"] if is_projected else None, path)
    ranges: dict[str, list[shapely.Polygon]] = defaultdict(list)
    skipped = 0
    crossing = set()
    for name, geometry in zip(names, geometries, strict=True):
        polygons = _polygons(geometry)
        if not polygons or not name:
            skipped += 1
            continue
        for polygon in polygons:
            if (cap := _around_pole(polygon, is_projected)) is not None:
                ranges[str(name)] += _polygons(cap)
                continue
            unwrapped = _unwrapped(polygon)
            if unwrapped.bounds != polygon.bounds:
                crossing.add(name)
            ranges[str(name)] += _cut_at_antimeridian(shapely.make_valid(unwrapped))
    if skipped:
        notes.append(
            Note(
                Kind.LEFT_OUT,
                "{source}: left out {count:count of feature} with no polygon or no name.",
                source=str(path),
                count=skipped,
            )
        )
    if crossing:
        notes.append(
            Note(
                Kind.ASSUMED,
                "Edges that jump over 180° are taken to cross the antimeridian: {species}.",
                species=listing(sorted(crossing), 5),
            )
        )
    return ranges


def _wanted(
    columns: dict[str, np.ndarray],
    names: np.ndarray,
    options: RliOptions,
    extinct: set[str],
    source: str,
    notes: list[Note],
) -> np.ndarray:
    """By IUCN's codes. A feature without one is kept."""
    wanted = np.ones(len(names), dtype=bool)
    for field in ("presence", "origin", "seasonal"):
        if field not in columns:
            continue
        codes = pd.to_numeric(pd.Series(columns[field]), errors="coerce")
        allowed = getattr(options, field)
        kept = (codes.isin(allowed) | ~(codes > 0)).to_numpy(copy=True)
        if field == "presence" and "presence" not in options.changed():
            # Or a species would leave the map by dying out, and the index there would rise.
            kept |= codes.isin(FORMER_RANGE).to_numpy() & np.array(
                [key(str(name)) in extinct for name in names], dtype=bool
            )
        if (lost := wanted & ~kept).any():
            notes.append(
                Note(
                    Kind.LEFT_OUT,
                    "{source}: left out {count:count of feature} with {field} {codes:list}.",
                    advice="--{field} keeps {allowed:list}.",
                    source=source,
                    count=int(lost.sum()),
                    field=field,
                    codes=sorted(set(codes[lost].astype(int))),
                    allowed=allowed,
                )
            )
        wanted &= kept
    return wanted


def _around_pole(polygon: shapely.Polygon, is_projected: bool) -> shapely.Geometry | None:
    """In degrees, a ring round a pole is only a line across the map. None for any other polygon."""

    def inside(ring: shapely.LinearRing) -> shapely.Geometry:
        points = shapely.get_coordinates(ring)
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        if abs(points[-1, 0] - points[0, 0]) > 180:
            pole = np.copysign(90, points[:, 1].mean())
            points = np.vstack([points, [(points[-1, 0], pole), (points[0, 0], pole)]])
        return shapely.union_all(_cut_at_antimeridian(shapely.make_valid(shapely.Polygon(points))))

    rim = shapely.get_coordinates(polygon.exterior)
    is_polar = is_projected or (np.abs(rim[:, 1]).min() > 45 and np.abs(np.diff(rim[:, 0])).max() < 359.999)
    if not is_polar or abs(np.unwrap(rim[:, 0], period=360)[-1] - rim[0, 0]) < 180:
        return None
    return inside(polygon.exterior) - shapely.union_all(
        [inside(hole) for hole in polygon.interiors] or [shapely.Polygon()]
    )


def _in_degrees(geometries: np.ndarray, system: str | None, path: PathLike) -> np.ndarray:
    if system:
        to_degrees = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform
        geometries = shapely.transform(shapely.segmentize(geometries, 50_000), to_degrees, interleaved=False)
    if not (np.abs(shapely.get_coordinates(geometries)) <= [361, 90.01]).all():
        raise InputError(f"{path} has points that are not on the globe. Save it with its coordinate system.")
    return geometries


def _polygons(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def _unwrapped(polygon: shapely.Polygon) -> shapely.Polygon:
    """Let longitudes run past ±180° where an edge goes the short way round."""
    rings: list[np.ndarray] = []
    for ring in (polygon.exterior, *polygon.interiors):
        points = shapely.get_coordinates(ring)
        steps = np.diff(points[:, 0])
        # An edge along a pole, or from −180° to 180°, really does go all the way round.
        jumps = (np.abs(steps) > 180) & (np.abs(steps) < 359.999) & (np.abs(points[1:, 1] + points[:-1, 1]) < 180)
        turns = np.cumsum(-np.sign(steps) * jumps)
        if turns[-1] == 0:
            points[1:, 0] += 360 * turns
        if rings:
            points[:, 0] -= 360 * np.floor((points[0, 0] - rings[0][:, 0].min()) / 360)
        rings.append(points)
    return shapely.Polygon(rings[0], rings[1:])


def _cut_at_antimeridian(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    west, _, east, _ = geometry.bounds
    if west >= -180 and east <= 180:
        return _polygons(geometry)
    return [part for shift in (-360, 0, 360) for part in _polygons(affinity.translate(geometry, shift) & WORLD)]
