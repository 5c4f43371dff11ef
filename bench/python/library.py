"""pyarrow's sides of the library cases: `library.py SIDE IN [OUT]` prints the outcome as JSON."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime, timezone
from pathlib import Path
from time import perf_counter

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import orc

FIRST_DAY = int(datetime(2020, 5, 20, tzinfo=timezone.utc).timestamp()) * 1000
Reader = Callable[[Path], Iterator[pa.RecordBatch]]


def parquet_batches(directory: Path) -> Iterator[pa.RecordBatch]:
    """Batches come a little faster than one table does."""
    yield from pq.ParquetFile(directory / "orders.parquet").iter_batches(use_threads=False)


def orc_batches(directory: Path) -> Iterator[pa.RecordBatch]:
    for path in directory.glob("*.orc"):
        file = orc.ORCFile(path)
        yield from (file.read_stripe(stripe) for stripe in range(file.nstripes))


def total(values: pa.Array) -> int:
    return int(pc.sum(values).as_py() or 0)


def sums_of(batches: Iterator[pa.RecordBatch]) -> dict[str, int]:
    """The same sums as src/library/checksum.ts makes."""
    sums: Counter[str] = Counter()
    for batch in batches:
        millis = batch["log_ts"].cast(pa.timestamp("ms")).cast(pa.int64())
        sums["rows"] += len(batch)
        sums["ids"] += total(batch["order_id"])
        sums["cents"] += total(pc.round(pc.multiply(batch["order_amount"], 100)))
        sums["quantity"] += total(batch["quantity"])
        sums["millis"] += total(pc.subtract(millis, FIRST_DAY))
        for name in ("user_id", "status", "country", "note"):
            texts = batch[name].drop_null()
            joined = pc.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), "")
            data = joined[0].as_buffer()
            sums["texts"] += len(texts)
            sums["textBytes"] += total(pa.Array.from_buffers(pa.uint8(), len(data), [None, data]))
    return sums


def timed_reading(read: Reader, directory: Path) -> dict[str, object]:
    started = perf_counter()
    rows = sum(len(batch) for batch in read(directory))
    seconds = perf_counter() - started
    sums = sums_of(read(directory))
    if rows != sums["rows"]:
        raise RuntimeError("The two passes have read different rows.")
    return {"seconds": seconds, "sums": sums}


def write_orc(source: Path, target: Path) -> dict[str, object]:
    table = pq.read_table(source / "orders.parquet")
    target.mkdir(exist_ok=True)
    started = perf_counter()
    orc.write_table(table, target / "orders.orc", compression="snappy", batch_size=65536)
    return {"seconds": perf_counter() - started}


def main(side: str, source: Path, target: Path = Path("out")) -> None:
    pa.set_cpu_count(1)
    pa.set_io_thread_count(1)
    sides: dict[str, Callable[[], object]] = {
        "read-parquet": lambda: timed_reading(parquet_batches, source),
        "read-orc": lambda: timed_reading(orc_batches, source),
        "write-orc": lambda: write_orc(source, target),
        "sum-orc": lambda: sums_of(orc_batches(source)),
    }
    print(json.dumps(sides[side]()))


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:]))
