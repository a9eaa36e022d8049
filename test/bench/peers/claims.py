"""A large CSV file filtered, joined to a small one and grouped: claims.py make ROWS, or claims.py PEER."""

import json
import os
import sys

THREADS = 2
Totals = dict[str, float]


def make(rows: int) -> None:
    """Seeded synthetic data: every value is a hash of the row's number."""
    import duckdb

    duckdb.sql("""
        copy (select 'class-' || i as kind, 'sector ' || i % 8 as sector, 0.05 + i / 100 as rate
              from range(40) t(i))
        to 'rates.csv'""")
    duckdb.sql(f"""
        copy (select i as id, hash(i, 1) % 5000 as event, 'class-' || hash(i, 2) % 40 as class,
                     (hash(i, 3) % 4000) / 1000 as depth, (hash(i, 4) % 90000000) / 100 as value
              from range({rows}) t(i))
        to 'claims.csv'""")


def with_duckdb() -> Totals:
    import duckdb

    duckdb.sql(f"set threads = {THREADS}; set enable_progress_bar = false")
    query = """select sector, sum(value * rate) from 'claims.csv' join 'rates.csv' on class = kind
               where depth > 1 group by sector"""
    return dict(duckdb.sql(query).fetchall())


def with_polars() -> Totals:
    os.environ["POLARS_MAX_THREADS"] = str(THREADS)
    import polars as pl

    claims = pl.scan_csv("claims.csv").filter(pl.col("depth") > 1)
    joined = claims.join(pl.scan_csv("rates.csv"), left_on="class", right_on="kind")
    totals = joined.group_by("sector").agg((pl.col("value") * pl.col("rate")).sum())
    return dict(totals.collect(engine="streaming").rows())


def with_pandas() -> Totals:
    import pandas as pd
    import pyarrow

    pyarrow.set_cpu_count(THREADS)
    columns = ["class", "depth", "value"]
    claims = pd.read_csv("claims.csv", engine="pyarrow", usecols=columns, dtype={"class": "category"})
    rates = pd.read_csv("rates.csv", dtype={"kind": claims["class"].dtype, "sector": "category"})
    joined = claims[claims["depth"] > 1].merge(rates, left_on="class", right_on="kind")
    return (joined["value"] * joined["rate"]).groupby(joined["sector"], observed=True).sum().to_dict()


if sys.argv[1] == "make":
    make(int(sys.argv[2]))
else:
    peers = {"DuckDB": with_duckdb, "Polars": with_polars, "pandas": with_pandas}
    print(json.dumps({"totals": peers[sys.argv[1]]()}))
