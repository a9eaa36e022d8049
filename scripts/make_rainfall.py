"""Writes notebooks/data/rainfall.nc: four hours of a synthetic storm crossing the synthetic town."""

from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

PATH = Path(__file__).resolve().parent.parent / "notebooks" / "data" / "rainfall.nc"
ORIGIN = (1_975_000.0, 5_620_000.0)
CELL = 100.0
SCALE = 0.1


def main() -> None:
    axes = {
        "hour": np.arange(1, 5, dtype="i4"),
        "y": ORIGIN[1] + CELL * (np.arange(20) + 0.5),
        "x": ORIGIN[0] + CELL * (np.arange(30) + 0.5),
    }
    hour, y, x = np.meshgrid(*axes.values(), indexing="ij")
    distance = np.hypot(x - ORIGIN[0] - 600 * hour, y - ORIGIN[1] - 400 * hour)
    with netcdf_file(PATH, "w") as file:
        file.title = "A synthetic storm"
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, values.dtype, (name,))[:] = values
        crs = file.createVariable("crs", "i4", ())
        crs.data[...] = 0
        crs.epsg_code = "EPSG:2193"
        rain = file.createVariable("rain", "i2", tuple(axes))
        rain[:] = np.round(40 * np.exp(-((distance / 900) ** 2)) / SCALE)
        rain.scale_factor = np.float64(SCALE)
        rain.units = "mm"
        rain.grid_mapping = "crs"


if __name__ == "__main__":
    main()
