"""The reference job in Polars, from `in` to `out`. The argument is the input's format."""

import sys

import polars as pl

SCHEMA = pl.Schema(
    {
        "order_id": pl.Int64,
        "user_id": pl.String,
        "order_amount": pl.Float64,
        "quantity": pl.Int32,
        "status": pl.String,
        "country": pl.String,
        "note": pl.String,
        "log_ts": pl.String,
    }
)


def scan(input_format: str) -> pl.LazyFrame:
    if input_format == "json":
        return pl.scan_ndjson("in/*.json", schema=SCHEMA)
    return pl.scan_csv("in/*.csv", has_header=False, schema=SCHEMA)


def main(input_format: str) -> None:
    # Declared as a Datetime, the column makes the job five times as slow from JSON, and 1.5 from CSV.
    time = pl.col("log_ts")
    (
        scan(input_format)
        .with_columns(time.str.to_datetime("%Y-%m-%d %H:%M:%S%.3f", time_unit="ms", cache=False))
        .with_columns(dt=time.dt.date(), hour=time.dt.hour())
        .sink_parquet(
            pl.PartitionBy("out", key=["dt", "hour"], include_key=False),
            compression="snappy",
            maintain_order=False,
            mkdir=True,
        )
    )


if __name__ == "__main__":
    main(sys.argv[1])
