"""The average annual loss of the event set in the working folder, with numpy and rasterio."""

import csv
import json
from pathlib import Path

import numpy as np
import pyogrio.raw
import rasterio
import shapely


def main() -> None:
    _, _, points, (value,) = pyogrio.raw.read("assets.shp", columns=["value"])
    x, y = shapely.get_coordinates(shapely.from_wkb(points)).T
    aal = 0.0
    for event in csv.DictReader(Path("events.csv").read_text().splitlines()):
        with rasterio.open(event["map"]) as raster:
            columns, rows = ~raster.transform * (x, y)
            depth = raster.read(1)[rows.astype(np.intp), columns.astype(np.intp)].astype(np.float64)
        aal += float(event["rate"]) * float(value @ np.clip(depth / 4, 0, 1))
    print(json.dumps({"totals": {"aal": aal}}))


main()
