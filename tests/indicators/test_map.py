import json

import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import CASES, warned

shapely, pyogrio, pyproj = map(pytest.importorskip, ("shapely", "pyogrio", "pyproj"))

CATEGORIES = pd.DataFrame({"species": ["Aus a", "Bus b"], "2000": ["LC", "VU"], "2020": ["NT", "CR"]})


@pytest.fixture
def mapped(tmp_path):
    def run(**ranges):
        features = [
            {"type": "Feature", "properties": {"binomial": name}, "geometry": shapely.geometry.mapping(shape)}
            for name, shape in ranges.items()
        ]
        (tmp_path / "ranges.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return jara.rli(CATEGORIES, ranges=tmp_path / "ranges.geojson")

    return run


def at(result, longitude, latitude):
    table = result.map
    return table.loc[np.hypot(table["longitude"] - longitude, table["latitude"] - latitude).idxmin()]


def test_known_overlaps(mapped):
    result = mapped(Aus_a=shapely.box(0, 0, 40, 20), Bus_b=shapely.box(20, 0, 60, 20))
    values = [at(result, longitude, 10)[["rli_first", "rli_last", "change"]] for longitude in (10, 30, 50)]
    assert np.array(values) == pytest.approx(np.array([[1, 0.8, -0.2], [0.8, 0.5, -0.3], [0.6, 0.2, -0.4]]))


def test_hexagons_have_equal_areas_and_cover_the_globe(mapped):
    result = mapped(Aus_a=shapely.box(-180, -90, 180, 90))
    assert shapely.area(shapely.polygons(result._hexagons.corners)) == pytest.approx(1e11)
    assert 5101 <= len(result.map) < 5101 * 1.06  # the Earth has 510.1 million km², and edge cells overhang
    assert warned(result, 'for want of a range: "Bus b"')


def test_a_range_across_the_antimeridian_however_it_is_written(mapped):
    split = shapely.MultiPolygon([shapely.box(160, 0, 180, 20), shapely.box(-180, 0, -160, 20)])
    jumping = shapely.Polygon([(160, 0), (-160, 0), (-160, 20), (160, 20)])
    other = shapely.box(-175, 5, -150, 15)
    first, *rest = (mapped(Aus_a=shape, Bus_b=other) for shape in (split, jumping, shapely.box(160, 0, 200, 20)))
    assert first.map["longitude"].abs().min() > 145
    assert [at(first, longitude, 10)["rli_last"] for longitude in (170, -168)] == [0.8, 0.5]
    assert all(each.map.equals(first.map) for each in rest)


@pytest.mark.parametrize("file", ["ranges.gpkg", "ranges.shp"])
def test_projected_ranges_in_other_formats(file, tmp_path):
    project = pyproj.Transformer.from_crs(4326, 3832, always_xy=True).transform
    shape = shapely.transform(shapely.box(160, 0, 200, 20), project, interleaved=False)
    fields = [np.array(["Bus b"], dtype=object)]
    pyogrio.raw.write(
        tmp_path / file, shapely.to_wkb([shape]), fields, ["sci_name"], geometry_type="Polygon", crs="EPSG:3832"
    )
    table = jara.rli(CATEGORIES, ranges=tmp_path / file).map
    assert 157 < table["longitude"].abs().min() < 161
    assert table["latitude"].between(-3, 23).all()


def test_ranges_of_other_species_are_refused(mapped):
    with pytest.raises(jara.InputError, match="No species of the table has a range"):
        mapped(Other=shapely.box(0, 0, 1, 1))


def with_ranges(name, **settings):
    return jara.rli(CASES / "ranges" / "cats.csv", ranges=CASES / "ranges" / name, **settings)


def test_a_polar_cap_is_filled_in_any_projection():
    assert len(with_ranges("polar.shp").map) == pytest.approx(len(with_ranges("polar_ll.shp").map), rel=0.02)


def test_a_vagrant_polygon_is_left_out_unless_asked_for():
    usual, wider = with_ranges("iucn.shp"), with_ranges("iucn.shp", origin="1,2,4")
    assert warned(usual, "1 feature with origin 4")
    assert wider.map["species_last"].sum() > usual.map["species_last"].sum()


def test_an_open_ring_is_closed_and_the_map_has_coasts():
    result = with_ranges("open.geojson")
    assert warned(result, "closed the open rings")
    assert result.map["longitude"].between(-3, 13).all()
    assert len(result.plot.map().axes[0].collections[-1].get_segments()) > 100
