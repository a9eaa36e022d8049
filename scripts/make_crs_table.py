"""Writes kernel/src/geo/crs/epsg.json from PROJ's database: .venv/bin/python scripts/make_crs_table.py

Each table is a list of lines sorted by code, with fields parted by `|`, so that one code is found without
parsing the rest. kernel/src/geo/crs/table.ts names the fields.
"""

import json
import math
import re
import sqlite3
import warnings
from pathlib import Path
from typing import Any

import pyproj
from pyproj import CRS, Transformer
from pyproj.enums import WktVersion
from pyproj.exceptions import CRSError
from pyproj.transformer import TransformerGroup

TARGET = Path(__file__).parent.parent / "kernel/src/geo/crs/epsg.json"
WGS84 = 4326
ARC_SECOND = math.pi / 648000
WEB_MERCATOR_CODES = [3785, 102100, 102113, 900913]
DATUM_KEYS = {"ellps", "datum", "a", "b", "rf", "R", "pm", "towgs84"}
IGNORED_KEYS = {"units", "to_meter", "nadgrids", "wktext", "no_defs", "type"}
NEUTRAL_STEPS = {"axisswap", "unitconvert", "push", "pop", "cart", "longlat", "noop", "pipeline"}

database = sqlite3.connect(Path(pyproj.datadir.get_data_dir()) / "proj.db")


def query(sql: str, *arguments: object) -> list[tuple[Any, ...]]:
    return database.execute(sql, arguments).fetchall()


def number(value: float) -> str:
    return f"{value + 0.0:.15g}"


def line(*fields: object) -> str:
    return "|".join(str(field) for field in fields)


def box(bounds: tuple[float, ...]) -> str:
    return ",".join(number(edge) for edge in bounds)


def by_code(lines: list[str]) -> list[str]:
    return sorted(lines, key=lambda text: int(text.split("|")[0]))


def wkt(crs: CRS, version: WktVersion) -> str:
    try:
        return str(crs.to_wkt(version))
    except CRSError:
        return str(crs.to_wkt())


def projection_terms(crs: CRS) -> str:
    """The proj string without its datum and unit, or the method's name if PROJ has no string for it."""
    try:
        terms = crs.to_proj4().split()
    except CRSError:
        return str(crs.coordinate_operation.method_name)
    if "+nadgrids=@null" in terms and "+proj=merc" in terms:
        terms[terms.index("+proj=merc")] = "+proj=webmerc"
    return " ".join(term for term in terms if term[1:].split("=")[0] not in DATUM_KEYS | IGNORED_KEYS)


def is_north_first(crs: CRS) -> bool:
    first, second = crs.axis_info[:2]
    if first.direction == second.direction:
        return str(first.name).lower().startswith("northing")
    return (first.direction, second.direction) == ("north", "east")


def factor(crs: CRS, code: int, base: CRS) -> tuple[list[str], str, list[str]]:
    """A CRS's three texts as a template that many codes share, its ESRI name, and its own numbers."""
    texts = [projection_terms(crs), wkt(crs, WktVersion.WKT1_GDAL), wkt(crs, WktVersion.WKT1_ESRI)]
    esri_name = texts[2].split('"')[1]
    if crs.is_projected:
        texts[1] = texts[1].replace(wkt(base, WktVersion.WKT1_GDAL), "{base}")
        texts[2] = texts[2].replace(wkt(base, WktVersion.WKT1_ESRI), "{base}")
    texts[1] = texts[1].replace(f'"{crs.name}"', '"{name}"', 1).replace(f'"EPSG","{code}"', '"EPSG","{code}"')
    texts[2] = texts[2].replace(f'"{esri_name}"', '"{name}"', 1)
    numbers: list[str] = []

    def slot(found: re.Match[str]) -> str:
        value = number(float(found[2]))
        if value not in numbers:
            numbers.append(value)
        return f"{found[1]}{{{numbers.index(value)}}}"

    pattern = r'(\+\w+=|PARAMETER\["[^"]*",)(-?[\d.]+(?:[eE][-+]?\d+)?)'
    return [re.sub(pattern, slot, text) for text in texts], esri_name, numbers


def phrase_book(templates: list[tuple[str, ...]]) -> tuple[list[str], list[str]]:
    """Templates as lists of phrase numbers, and the phrases, which join with commas."""
    phrases: dict[str, int] = {}

    def spell(text: str) -> str:
        parts = re.split(r",(?=[A-Z]+\[)", text)
        return ",".join(str(phrases.setdefault(part, len(phrases))) for part in parts)

    return [line(*(spell(text) for text in template)) for template in templates], list(phrases)


def crs_tables() -> tuple[list[str], list[tuple[str, ...]]]:
    rows = query(
        """select g.code, g.code, g.datum_code, g.deprecated from geodetic_crs g
           where g.auth_name = 'EPSG' and g.type = 'geographic 2D'
           union all
           select p.code, g.code, g.datum_code, p.deprecated from projected_crs p
           join geodetic_crs g on g.auth_name = p.geodetic_crs_auth_name and g.code = p.geodetic_crs_code
           where p.auth_name = 'EPSG' and g.type = 'geographic 2D'"""
    )
    lines: list[str] = []
    templates: dict[tuple[str, ...], int] = {}
    for code, base, datum, deprecated in rows:
        if int(code) in WEB_MERCATOR_CODES:
            continue
        crs = CRS.from_epsg(code)
        texts, esri_name, numbers = factor(crs, code, CRS.from_epsg(base))
        axis = crs.axis_info[0]
        unit = axis.unit_conversion_factor if crs.is_projected else math.degrees(axis.unit_conversion_factor)
        template = templates.setdefault((axis.unit_name, f"{unit:.14g}", *texts), len(templates))
        usual_name = re.sub(r"[^A-Za-z0-9]+", "_", crs.name).strip("_")
        flags = ("n" if is_north_first(crs) else "") + ("d" if deprecated else "")
        area = box(crs.area_of_use.bounds) if crs.area_of_use else ""
        esri_name = "" if esri_name == usual_name else esri_name
        lines.append(line(code, datum, base, flags, crs.name, esri_name, area, template, ",".join(numbers)))
    return by_code(lines), list(templates)


def alias_table(known: set[int]) -> list[str]:
    """Codes that only add a height to another, or are an older number for it."""
    pairs = query("select code, horiz_crs_code from compound_crs where auth_name = 'EPSG'") + query(
        """select tall.code, min(flat.code) from geodetic_crs tall
           join geodetic_crs flat using (auth_name, name)
           where auth_name = 'EPSG' and tall.type = 'geographic 3D' and flat.type = 'geographic 2D'
           and not flat.deprecated group by tall.code"""
    )
    pairs += [(code, 3857) for code in WEB_MERCATOR_CODES]
    return by_code([line(code, other) for code, other in pairs if int(other) in known])


def plain_name(name: str) -> str:
    return re.sub(r"[^a-z0-9+]", "", re.sub(r"^d_| ensemble$", "", name.lower()))


def datum_table(usual_crs: dict[int, int]) -> list[str]:
    lines = []
    for datum, code in usual_crs.items():
        crs = CRS.from_epsg(code)
        names = query(
            """select name from geodetic_datum where auth_name = 'EPSG' and code = ?1 union all
               select alt_name from alias_name
               where table_name = 'geodetic_datum' and auth_name = 'EPSG' and code = ?1""",
            datum,
        )
        ellipsoid = query(
            "select ellipsoid_code from geodetic_datum where auth_name = 'EPSG' and code = ?", datum
        )
        aliases = ",".join(dict.fromkeys(plain_name(name) for (name,) in names))
        name = names[0][0].removesuffix(" ensemble")
        lines.append(line(datum, code, name, ellipsoid[0][0], number(meridian_of(crs)), aliases))
    return by_code(lines)


def ellipsoid_table() -> list[str]:
    lines = []
    for (code,) in query("select code from ellipsoid where auth_name = 'EPSG'"):
        shape = pyproj.crs.Ellipsoid.from_epsg(code)
        lines.append(line(code, shape.name, number(shape.semi_major_metre), number(shape.inverse_flattening)))
    return by_code(lines)


def steps_of(transformer: Transformer) -> list[dict[str, str]]:
    steps = transformer.definition.split(" step ")
    return [dict(term.partition("=")[::2] for term in step.split()) for step in steps]


def helmert_of(transformer: Transformer) -> list[float] | None:
    """One position-vector shift equal to a chain of small ones, or None if the chain does anything else."""
    total = [0.0] * 7
    for terms in steps_of(transformer):
        if terms.get("proj") in NEUTRAL_STEPS:
            continue
        if terms.get("proj") not in ("helmert", "molobadekas"):
            return None
        x, y, z, rx, ry, rz, s, px, py, pz = (
            float(terms.get(key, 0)) for key in ("x", "y", "z", "rx", "ry", "rz", "s", "px", "py", "pz")
        )
        if terms.get("convention") == "coordinate_frame":
            rx, ry, rz = -rx, -ry, -rz
        # A Molodensky-Badekas shift turns about the point p: move that into the translation.
        x -= s * 1e-6 * px + (ry * pz - rz * py) * ARC_SECOND
        y -= s * 1e-6 * py + (rz * px - rx * pz) * ARC_SECOND
        z -= s * 1e-6 * pz + (rx * py - ry * px) * ARC_SECOND
        sign = -1 if "inv" in terms else 1
        total = [before + sign * value for before, value in zip(total, (x, y, z, rx, ry, rz, s), strict=True)]
    return total


def meridian_of(crs: CRS) -> float:
    return math.degrees(crs.prime_meridian.longitude * crs.prime_meridian.unit_conversion_factor)


def extra_turn(transformer: Transformer, source: int, target: int) -> float:
    """Arc seconds east by which an operation's own meridians differ from those of its datums.

    Yugoslav maps put Ferro 14 seconds from where the datum does, which is 300 m on the ground.
    """
    degrees = meridian_of(CRS.from_epsg(target)) - meridian_of(CRS.from_epsg(source))
    for terms in steps_of(transformer):
        if terms.get("proj") == "longlat" and "pm" in terms:
            meridian = meridian_of(CRS(f"+proj=longlat +ellps=WGS84 +pm={terms['pm']}"))
            degrees += meridian if "inv" in terms else -meridian
    return round(degrees * 3600, 3)


def offset_of(transformer: Transformer) -> list[float] | None:
    """Arc seconds east and north, if the operation only adds those."""
    steps = [terms for terms in steps_of(transformer) if terms.get("proj") not in NEUTRAL_STEPS]
    if [terms.get("proj") for terms in steps] != ["geogoffset"]:
        return None
    return [float(steps[0].get(key, 0)) * (-1 if "inv" in steps[0] else 1) for key in ("dlon", "dlat")]


def covers(outer: tuple[float, ...], inner: tuple[float, ...]) -> bool:
    width = (outer[2] - outer[0]) % 360 or 360
    reach = (inner[0] - outer[0]) % 360 + ((inner[2] - inner[0]) % 360 or 360)
    return outer[1] <= inner[1] and outer[3] >= inner[3] and (width == 360 or reach <= width)


def shifts_between(source: int, target: int) -> list[str]:
    """The shifts that need no grid: the most accurate first, and of those the one with the smallest area."""

    def preference(transformer: Transformer) -> tuple[float, float]:
        west, south, east, north = transformer.area_of_use.bounds
        size = ((east - west) % 360 or 360) * (math.sin(math.radians(north)) - math.sin(math.radians(south)))
        accuracy = transformer.accuracy if transformer.accuracy >= 0 else math.inf
        return accuracy, size

    try:
        candidates = TransformerGroup(source, target, allow_ballpark=False).transformers
    except IndexError:
        # pyproj fails so when the best operation is one that PROJ cannot run.
        print(f"No shift from EPSG:{source} to EPSG:{target}")
        return []
    # An offset from another prime meridian would count that meridian twice.
    from_greenwich = all(CRS.from_epsg(code).prime_meridian.longitude == 0 for code in (source, target))
    onshore: list[tuple[float, ...]] = []
    kept: list[str] = []
    for transformer in sorted((each for each in candidates if each.area_of_use), key=preference):
        shift = helmert_of(transformer)
        if shift is not None and not from_greenwich:
            shift[5] += extra_turn(transformer, source, target)
        if shift is None and from_greenwich:
            shift = offset_of(transformer)
        bounds = transformer.area_of_use.bounds
        if shift is None or any(covers(earlier, bounds) for earlier in onshore):
            continue
        is_offshore = "- offshore" in transformer.area_of_use.name
        if not is_offshore:
            onshore.append(bounds)
        kept.append(f"{int(is_offshore)},{box(bounds)},{box(tuple(round(value, 7) for value in shift))}")
    return kept


def shift_table(usual_crs: dict[int, int]) -> list[str]:
    direct = query(
        """select distinct source.datum_code, target.datum_code from helmert_transformation_table h
           join geodetic_crs source
             on source.auth_name = h.source_crs_auth_name and source.code = h.source_crs_code
           join geodetic_crs target
             on target.auth_name = h.target_crs_auth_name and target.code = h.target_crs_code
           where h.auth_name = 'EPSG' and not h.deprecated and source.type = 'geographic 2D'"""
    )
    hub = next(datum for datum, code in usual_crs.items() if code == WGS84)
    pairs = {(datum, hub) for datum in usual_crs if datum != hub}
    pairs |= {(int(a), int(b)) for a, b in direct if {int(a), int(b)} <= usual_crs.keys() - {hub} and a != b}
    found = ((a, b, shifts_between(usual_crs[a], usual_crs[b])) for a, b in sorted(pairs))
    return [line(a, b, *shifts) for a, b, shifts in found if shifts]


def main() -> None:
    warnings.simplefilter("ignore")
    pyproj.network.set_network_enabled(False)
    geographic = query(
        """select datum_code, code from geodetic_crs where auth_name = 'EPSG' and type = 'geographic 2D'
           order by deprecated desc, code desc"""
    )
    usual_crs = {int(datum): int(code) for datum, code in geographic}
    systems, whole_templates = crs_tables()
    templates, phrases = phrase_book(whole_templates)
    version = pyproj.database.get_database_metadata("EPSG.VERSION")
    table = {
        "credit": f"Derived from the EPSG Geodetic Parameter Dataset {version}, copyright IOGP (epsg.org), "
        f"with ESRI's names, as distributed in the database of PROJ {pyproj.proj_version_str} (proj.org). "
        "It is a reduced form, not the EPSG Dataset itself. Written by scripts/make_crs_table.py.",
        "systems": systems,
        "templates": templates,
        "phrases": phrases,
        "aliases": alias_table({int(text.split("|")[0]) for text in systems}),
        "datums": datum_table(usual_crs),
        "ellipsoids": ellipsoid_table(),
        "shifts": shift_table(usual_crs),
    }
    TARGET.write_text(json.dumps(table, indent=0) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
