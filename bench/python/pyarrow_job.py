"""The reference job in pyarrow, from `in` to `out`. The argument is the input's format."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.dataset as ds
import pyarrow.json

SCHEMA = pa.schema(
    {
        "order_id": pa.int64(),
        "user_id": pa.string(),
        "order_amount": pa.float64(),
        "quantity": pa.int32(),
        "status": pa.string(),
        "country": pa.string(),
        "note": pa.string(),
        "log_ts": pa.timestamp("ms"),
    }
)


def read(path: Path) -> pa.Table:
    if path.suffix == ".json":
        return pa.json.read_json(
            path,
            pa.json.ReadOptions(use_threads=False),
            pa.json.ParseOptions(explicit_schema=SCHEMA),
        )
    return pa.csv.read_csv(
        path,
        pa.csv.ReadOptions(column_names=SCHEMA.names, use_threads=False),
        convert_options=pa.csv.ConvertOptions(column_types=SCHEMA, strings_can_be_null=True),
    )


def land(path: Path) -> None:
    table = read(path)
    time = table["log_ts"]
    options = ds.ParquetFileFormat().make_write_options(
        compression="snappy", use_dictionary=["status", "country", "quantity"]
    )
    ds.write_dataset(
        table.append_column("dt", time.cast(pa.date32())).append_column("hour", pc.hour(time)),
        "out",
        format="parquet",
        file_options=options,
        partitioning=["dt", "hour"],
        partitioning_flavor="hive",
        basename_template=f"{path.stem}-{{i}}.parquet",
        existing_data_behavior="overwrite_or_ignore",
        use_threads=False,
    )


def main(input_format: str) -> None:
    # One dataset scan of all the files is no faster from CSV, and has hung on JSON.
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        list(pool.map(land, sorted(Path("in").glob(f"*.{input_format}"))))


if __name__ == "__main__":
    main(sys.argv[1])
