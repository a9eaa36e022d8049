"""The flood model in geopandas, rasterio and numpy.

flood.py cold BUILDINGS RISE   prints loss by region, and the time after the imports
flood.py cache BUILDINGS       writes the arrays that do not depend on the rise
flood.py moves RISE...         times the rest on those arrays, once for each rise
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

CURVE = ([0, 1, 3, 20], [0, 0.3, 0.8, 1])
Arrays = tuple[np.ndarray, np.ndarray, np.ndarray, list[str]]


def exposure(path: str) -> Arrays:
    """Each building's depth (NaN where dry), value and region number, and the regions' names."""
    import pyogrio
    import rasterio
    import shapely
    from pyproj import Transformer

    buildings = pyogrio.read_dataframe(path, columns=["value"], use_arrow=True)
    regions = pyogrio.read_dataframe("regions.gpkg", use_arrow=True)
    centres = shapely.centroid(buildings.geometry.values)
    with rasterio.Env(GDAL_NUM_THREADS="2"), rasterio.open("depth.tif") as raster:
        grid = raster.read(1)
        to_raster = Transformer.from_crs(buildings.crs, raster.crs, always_xy=True)
        columns, rows = ~raster.transform * to_raster.transform(
            shapely.get_x(centres), shapely.get_y(centres)
        )
        inside = (columns >= 0) & (columns < raster.width) & (rows >= 0) & (rows < raster.height)
        depth = np.full(len(centres), np.nan)
        depth[inside] = grid[rows[inside].astype(np.intp), columns[inside].astype(np.intp)]
        depth[depth == raster.nodata] = np.nan
    # Querying by region prepares each polygon once. The last number stands for no region.
    region = np.full(len(centres), len(regions), dtype=np.intp)
    found, point = shapely.STRtree(centres).query(regions.geometry.values, predicate="contains")
    region[point[::-1]] = found[::-1]
    return depth, buildings["value"].to_numpy(np.float64), region, [*regions["name"], ""]


def losses(arrays: Arrays, rise: float) -> np.ndarray:
    depth, value, region, names = arrays
    water = depth + rise
    loss = np.where(water > 0, value * np.interp(water, *CURVE), 0.0)
    return np.bincount(region, weights=loss, minlength=len(names))


def cached() -> Arrays:
    depth, value = np.fromfile("depth.f64"), np.fromfile("value.f64")
    region = np.fromfile("region.i32", np.int32).astype(np.intp)
    return depth, value, region, json.loads(Path("names.json").read_text())


def main(mode: str, *arguments: str) -> None:
    if mode == "cache":
        depth, value, region, names = exposure(arguments[0])
        depth.tofile("depth.f64")
        value.tofile("value.f64")
        region.astype(np.int32).tofile("region.i32")
        Path("names.json").write_text(json.dumps(names))
        return
    if mode == "cold":
        import geopandas  # noqa: F401 - imported here, so that the time below leaves it out
        import rasterio  # noqa: F401
    arrays = cached() if mode == "moves" else None
    seconds = []
    for rise in arguments if arrays else arguments[1:]:
        started = time.perf_counter()
        held = arrays or exposure(arguments[0])
        totals = losses(held, float(rise))
        seconds.append(time.perf_counter() - started)
    print(json.dumps({"seconds": seconds, "totals": dict(zip(held[3], totals.tolist(), strict=True))}))


if __name__ == "__main__":
    main(*sys.argv[1:])
