import csv
from pathlib import Path

import nbformat
import numpy as np
import pyogrio.raw
import rasterio
import shapely
from kernel_client import PATIENCE
from nbclient import NotebookClient


def expected_losses(data: Path, rise: float) -> dict[str, float]:
    """The tour's model, worked out with GDAL and NumPy."""
    meta, _, shapes, columns = pyogrio.raw.read(data / "buildings.shp")
    buildings = dict(zip(meta["fields"], columns, strict=True))
    with rasterio.open(data / "depth.tif") as raster:
        centres = shapely.get_coordinates(shapely.centroid(shapely.from_wkb(shapes)))
        depth = np.array([cell[0] for cell in raster.sample(centres)], dtype=float)
    loss = buildings["value"] * np.interp(depth + rise - buildings["floor"], [0, 1, 3, 6], [0, 0.3, 0.8, 1])
    suburbs = np.where(depth > 0, buildings["suburb"], "")
    return {suburb: round(loss[suburbs == suburb].sum()) for suburb in set(suburbs) - {""}}


def test_nbclient_runs_the_tour(notebooks: Path) -> None:
    tour = nbformat.read(notebooks / "tour.ipynb", as_version=4)
    NotebookClient(tour, timeout=PATIENCE, startup_timeout=PATIENCE).execute(cwd=str(notebooks))
    nbformat.validate(tour)

    shown = {cell.id: [output.get("data") for output in cell.get("outputs", [])] for cell in tour.cells}
    for cell, kind in {"buildings": "table", "damage": "plot", "rise": "control", "losses": "plot"}.items():
        assert f"application/vnd.lahar.{kind}.v1+json" in shown[cell][-1]
        assert "text/plain" in shown[cell][-1]
        assert {"text/html", "image/svg+xml"} & set(shown[cell][-1])

    with (notebooks / "output" / "loss-by-suburb.csv").open() as file:
        saved = {row["suburb"]: int(row["loss"]) for row in csv.DictReader(file)}
    assert saved == expected_losses(notebooks / "data", rise=0.5)
