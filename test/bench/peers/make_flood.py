"""Writes seeded synthetic buildings, regions and a flood map: make_flood.py FOLDER BUILDINGS FORMAT..."""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from pyproj import Transformer

SIDE = 4000
CELL = 10.0
WEST, NORTH = 1_740_000.0, 5_460_000.0
EXTENT = SIDE * CELL
CHUNK = 500_000
TO_DEGREES = Transformer.from_crs(2193, 4326, always_xy=True)


def in_degrees(xy: np.ndarray) -> np.ndarray:
    return np.stack(TO_DEGREES.transform(xy[..., 0], xy[..., 1]), axis=-1)


def write_depth(folder: Path) -> None:
    random = np.random.default_rng(1)
    axis = np.linspace(0, 1, SIDE, dtype=np.float32)
    depth = np.zeros((SIDE, SIDE), np.float32)
    for waves in (3, 7, 19, 61):
        a, b = random.uniform(0, 6, 2)
        depth += np.outer(np.sin(axis * waves * 3 + a), np.cos(axis * waves * 4 + b)) * 4 / waves**0.7
    depth = np.where(depth > 0, np.round(depth, 2), -9999).astype(np.float32)
    transform = rasterio.Affine(CELL, 0, WEST, 0, -CELL, NORTH)
    layout = {"width": SIDE, "height": SIDE, "count": 1, "dtype": "float32", "nodata": -9999}
    with rasterio.open(
        folder / "depth.tif",
        "w",
        crs="EPSG:2193",
        transform=transform,
        tiled=True,
        compress="deflate",
        **layout,
    ) as raster:
        raster.write(depth, 1)


def write_regions(folder: Path) -> None:
    random = np.random.default_rng(2)
    frame = shapely.box(WEST - 2000, NORTH - EXTENT - 2000, WEST + EXTENT + 2000, NORTH + 2000)
    centres = shapely.multipoints(random.uniform(0, EXTENT, (200, 2)) + np.array([WEST, NORTH - EXTENT]))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(centres, extend_to=frame)), frame)
    # Real boundaries wind, with some hundreds of points each.
    winding = shapely.transform(
        shapely.segmentize(cells, 40), lambda xy: in_degrees(xy + 60 * np.sin(xy[:, ::-1] / 130))
    )
    names = [f"Region {number:03}" for number in range(len(winding))]
    gpd.GeoDataFrame({"name": names}, geometry=winding, crs=4326).to_file(folder / "regions.gpkg")


def buildings(first: int, count: int) -> gpd.GeoDataFrame:
    """Rotated rectangles in neighbourhoods of 500."""
    random = np.random.default_rng([3, first])
    hubs = random.uniform(1500, EXTENT - 1500, (count // 500, 2)) + np.array([WEST, NORTH - EXTENT])
    centres = np.repeat(hubs, 500, axis=0) + random.normal(0, 250, (count, 2))
    corners = np.array([-1 - 1j, -1 + 1j, 1 + 1j, 1 - 1j, -1 - 1j])
    size = random.uniform(4, 10, (2, count, 1))
    ring = (corners.real * size[0] + 1j * corners.imag * size[1]) * np.exp(
        1j * random.uniform(0, 3, (count, 1))
    )
    footprints = shapely.polygons(in_degrees(centres[:, None, :] + np.stack([ring.real, ring.imag], axis=-1)))
    attributes = {
        "id": np.arange(first, first + count, dtype=np.int32),
        "use": random.choice(["residential", "commercial", "industrial"], count, p=[0.85, 0.1, 0.05]),
        "value": np.round(random.lognormal(13, 0.5, count)),
    }
    return gpd.GeoDataFrame(attributes, geometry=footprints, crs=4326)


def main() -> None:
    folder, total = Path(sys.argv[1]), int(sys.argv[2])
    write_depth(folder)
    write_regions(folder)
    for first in range(0, total, CHUNK):
        chunk = buildings(first, min(CHUNK, total - first))
        for extension in sys.argv[3:]:
            chunk.to_file(folder / f"buildings.{extension}", append=first > 0, use_arrow=True)


main()
