"""Writes the synthetic coastal town in notebooks/data. The same seed always gives the same town.

Positions are metres east and north of ORIGIN. The sea lies to the south, and a river runs down to it.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from shapely import affinity

SEED = 2193
CRS = "EPSG:2193"
# Open sea, so that the town cannot be taken for a real one.
ORIGIN = (1_975_000.0, 5_620_000.0)
WIDTH, HEIGHT = 3000, 2000
NODATA = -9999.0
DATE = "2026-01-01"
FOLDER = Path(__file__).resolve().parent.parent / "notebooks" / "data"

SUBURBS = {
    "Dunes": (450, 620),
    "Harbourside": (1250, 600),
    "Town Centre": (1330, 1020),
    "Saltmarsh": (2200, 560),
    "Riverbank": (2020, 1150),
    "Hillcrest": (560, 1250),
    "Northfield": (1450, 1560),
    "East Terrace": (2680, 1050),
}
# For each use: frontage and depth in metres, value of a square metre of floor, floor area for one person.
USES = {
    "residential": ((10, 16), (9, 14), 2900, 52),
    "commercial": ((15, 20), (15, 23), 3400, 38),
    "industrial": ((17, 21), (20, 26), 1700, 95),
    "public": ((17, 21), (17, 24), 3900, 22),
}
MATERIALS = ["timber", "masonry", "concrete"]


def shore(x: Any) -> Any:
    return 330 + 110 * np.sin(x / 430 + 0.9) + 30 * np.sin(x / 190)


def river(y: Any) -> Any:
    return 1720 + 110 * np.sin(y / 270) + 0.06 * y


def bank_distance(x: Any, y: Any) -> Any:
    return np.abs(x - river(y)) - (16 + 70 * np.exp(-np.maximum(y - 250, 0) / 260))


def elevation(x: Any, y: Any) -> Any:
    inland = y - shore(x)
    ashore = np.maximum(inland, 0)
    plain = 1.3 * (1 - np.exp(-ashore / 35)) + 0.0034 * ashore + 5e-9 * ashore**3
    dunes = 2.6 * np.exp(-(((inland - 90) / 60) ** 2) - ((x - 350) / 480) ** 2)
    hills = 38 * np.exp(-(((x - 420) / 430) ** 2) - ((y - 1650) / 420) ** 2)
    terrace = 9 * np.exp(-(((x - 2900) / 360) ** 2) - ((y - 1250) / 520) ** 2)
    marsh = -1.0 * np.exp(-(((x - 2200) / 330) ** 2) - ((inland - 260) / 200) ** 2)
    ripples = 0.22 * np.sin(x / 83 + 2 * np.sin(y / 131)) * np.sin(y / 67 + np.sin(x / 157))
    bank = bank_distance(x, y)
    valley = 1 - 0.5 * np.exp(-((bank / 260) ** 2))
    land = np.maximum((plain + dunes + hills + terrace + marsh + ripples) * valley, 0.1)
    return np.where(inland < 0, inland / 45, np.where(bank < 0, -1.5, land))


def flood_depth(x: Any, y: Any) -> Any:
    """A storm tide, and the river backed up behind it. The sea and the channel have no depth."""
    ground = elevation(x, y)
    level = 3.2 + 0.0028 * np.maximum(y - 400, 0) * np.exp(-((bank_distance(x, y) / 330) ** 2))
    return np.where((ground > 0) & (level - ground >= 0.01), level - ground, NODATA)


def place(along: Any, inland: Any) -> tuple[Any, Any]:
    """The street grid follows the shore, and straightens further inland."""
    return along + 45 * np.sin(inland / 330), inland + 330 + (shore(along) - 330) * np.exp(-inland / 900)


def make_roads() -> list[dict[str, Any]]:
    streets = [
        ("Marine Parade" if row == 0 else f"Street {row}", row % 5 == 0, np.linspace(150, 2850, 55), inland)
        for row, inland in enumerate(range(70, 1300, 100))
    ]
    avenues = [
        (f"Avenue {column + 1}", column % 4 == 1, along, np.linspace(70, 1270, 25))
        for column, along in enumerate(range(150, 2851, 225))
    ]
    ys = np.arange(0, HEIGHT + 1, 25)
    channel = shapely.LineString(np.column_stack([river(ys), ys])).buffer(55)
    roads = []
    for name, is_main, along, inland in [*streets, *avenues]:
        line = shapely.LineString(np.column_stack(np.broadcast_arrays(*place(along, inland))))
        # Only the main streets have bridges.
        parts = [line] if is_main else shapely.get_parts(line.difference(channel))
        kind = "main" if is_main else "local"
        roads += [{"geometry": part, "name": name, "class": kind} for part in parts if part.length > 60]
    return roads


def make_suburbs() -> list[dict[str, Any]]:
    xs = np.arange(0, WIDTH + 1, 50)
    land = shapely.Polygon([*zip(xs, shore(xs), strict=True), (WIDTH, HEIGHT), (0, HEIGHT)])
    cells = shapely.voronoi_polygons(shapely.MultiPoint(list(SUBURBS.values())), extend_to=land, ordered=True)
    return [
        {"geometry": cell.intersection(land), "name": name}
        for name, cell in zip(SUBURBS, cells.geoms, strict=True)
    ]


def make_lots() -> Iterator[tuple[float, float, float]]:
    """The middle of each lot on either side of each street, and the street's direction in degrees."""
    for street in range(70, 1300, 100):
        for inland in (street - 23, street + 23):
            for along in (block + 28 * lot for block in range(150, 2850, 225) for lot in range(1, 8)):
                (x, y), (ahead_x, ahead_y) = place(along, inland), place(along + 1, inland)
                yield x, y, np.degrees(np.arctan2(ahead_y - y, ahead_x - x))


def choose_use(rng: np.random.Generator, x: float, y: float) -> str:
    centre = np.exp(-((np.hypot(x - 1330, y - 950) / 230) ** 2))
    port = np.exp(-((np.hypot(x - 1500, y - 420) / 240) ** 2))
    weights = np.array([1, 0.02 + 5 * centre, 0.005 + 6 * port, 0.012 + 0.25 * centre])
    return str(rng.choice(list(USES), p=weights / weights.sum()))


def make_building(rng: np.random.Generator, x: float, y: float, direction: float) -> dict[str, Any]:
    use = choose_use(rng, x, y)
    frontages, depths, rate, space = USES[use]
    half_front, half_depth = rng.uniform(*frontages) / 2, rng.uniform(*depths) / 2
    outline = shapely.box(-half_front, -half_depth, half_front, half_depth)
    is_house = use == "residential"
    if is_house and rng.random() < 0.4:
        outline = outline.difference(shapely.box(half_front * rng.uniform(0, 0.4), half_depth * 0.2, 99, 99))
    storeys = int(
        rng.choice([1, 2, 3, 4], p=[0.2, 0.4, 0.3, 0.1] if use == "commercial" else [0.75, 0.25, 0, 0])
    )
    material = str(rng.choice(MATERIALS, p=[0.7, 0.25, 0.05] if is_house else [0.1, 0.3, 0.6]))
    floor_area = outline.area * storeys
    return {
        "geometry": affinity.translate(
            affinity.rotate(outline, direction, (0, 0)), x, y + rng.uniform(-2, 2)
        ),
        "use": use,
        "material": material,
        "storeys": storeys,
        "value": float(round(floor_area * rate * rng.lognormal(0, 0.15), -3)),
        "floor": round(rng.uniform(0.35, 0.8) if material == "timber" else rng.uniform(0.1, 0.3), 2),
        "people": int(rng.poisson(floor_area / space)),
    }


def make_buildings(suburbs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    rng = np.random.default_rng(SEED)
    buildings: list[dict[str, Any]] = []
    for x, y, direction in make_lots():
        built_up = 1.34 - np.hypot((x - 1450) / 2600, (y - 800) / 1700)
        if bank_distance(x, y) < 45 or y - shore(x) < 35 or rng.random() > built_up:
            continue
        building = make_building(rng, x, y, direction)
        suburb = next(s["name"] for s in suburbs if s["geometry"].contains(building["geometry"].centroid))
        buildings.append({"id": len(buildings) + 1, "suburb": suburb, **building})
    return buildings


def write_features(name: str, features: list[dict[str, Any]], **options: Any) -> None:
    """Field names have at most ten characters, which is all that a shapefile holds."""
    shapes = shapely.transform([row["geometry"] for row in features], lambda xy: np.round(xy + ORIGIN, 2))
    fields = [field for field in features[0] if field != "geometry"]
    columns = [np.array([row[field] for row in features]) for field in fields]
    (FOLDER / name).unlink(missing_ok=True)
    pyogrio.raw.write(
        FOLDER / name,
        shapely.to_wkb(shapes),
        [column.astype(np.int32) if column.dtype.kind == "i" else column for column in columns],
        fields,
        geometry_type=shapes[0].geom_type,
        crs=CRS,
        **options,
    )


def write_raster(name: str, cell: int, surface: Any) -> None:
    x, y = np.meshgrid(np.arange(cell / 2, WIDTH, cell), np.arange(HEIGHT - cell / 2, 0, -cell))
    grid = np.round(surface(x, y), 2).astype(np.float32)
    transform = rasterio.Affine(cell, 0, ORIGIN[0], 0, -cell, ORIGIN[1] + HEIGHT)
    layout = {"height": grid.shape[0], "width": grid.shape[1], "count": 1, "dtype": grid.dtype}
    with rasterio.open(
        FOLDER / name,
        "w",
        **layout,
        crs=CRS,
        transform=transform,
        nodata=NODATA,
        tiled=True,
        compress="deflate",
    ) as raster:
        raster.write(grid, 1)


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{DATE}T00:00:00.000Z"})
    suburbs = make_suburbs()
    write_features("suburbs.gpkg", suburbs)
    write_features("roads.gpkg", make_roads())
    write_features("buildings.shp", make_buildings(suburbs), RESIZE="YES", DBF_DATE_LAST_UPDATE=DATE)
    write_raster("depth.tif", 5, flood_depth)
    write_raster("elevation.tif", 10, elevation)


if __name__ == "__main__":
    main()
