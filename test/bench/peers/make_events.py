"""Writes synthetic assets, events and their maps: make_events.py FOLDER ASSETS EVENTS SIDE"""

import sys
from pathlib import Path

import numpy as np
import pyogrio.raw
import rasterio
import shapely

WEST, NORTH, EXTENT = 1_740_000.0, 5_460_000.0, 40_000.0


def write_assets(folder: Path, count: int) -> None:
    """In no spatial order, so that any share of them meets every block of a map."""
    random = np.random.default_rng(1)
    places = random.uniform(0, EXTENT, (count, 2)) + np.array([WEST, NORTH - EXTENT])
    fields = [np.arange(count, dtype=np.int32), np.round(random.lognormal(13, 0.5, count))]
    points = shapely.to_wkb(shapely.points(places))
    pyogrio.raw.write(
        str(folder / "assets.shp"), points, fields, ["id", "value"], geometry_type="Point", crs="EPSG:2193"
    )


def write_map(path: Path, event: int, side: int) -> None:
    a, b, height = np.random.default_rng([2, event]).uniform(1, 6, 3)
    axis = np.linspace(0, 1, side, dtype=np.float32)
    depth = np.outer(np.sin(axis * 9 + a), np.cos(axis * 12 + b)) * height - 0.5
    transform = rasterio.Affine(EXTENT / side, 0, WEST, 0, -EXTENT / side, NORTH)
    layout = {"width": side, "height": side, "count": 1, "dtype": "float32", "nodata": -9999, "tiled": True}
    with rasterio.open(
        path, "w", crs="EPSG:2193", transform=transform, compress="deflate", **layout
    ) as raster:
        raster.write(np.where(depth > 0, np.round(depth, 2), -9999).astype(np.float32), 1)


def main() -> None:
    folder = Path(sys.argv[1])
    assets, events, side = map(int, sys.argv[2:])
    write_assets(folder, assets)
    lines = ["id,rate,map"]
    for event in range(events):
        write_map(folder / f"map-{event}.tif", event, side)
        lines.append(f"{event},{0.01 / (event + 1)},map-{event}.tif")
    (folder / "events.csv").write_text("\n".join(lines) + "\n")


main()
