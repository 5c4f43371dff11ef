"""Runs two backfills on one Spark cluster, reads the table, and writes down what it saw.

Usage, in the directory of the jobs: drive.py NODE SILT UNRELIABLE_SILT
"""

from __future__ import annotations

import json
import os
import shlex
import sys
import time
from pathlib import Path
from typing import Any

import pyspark
from py4j.protocol import Py4JJavaError
from pyspark.sql import SparkSession

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).parents[2] / "spark"))
import silt_spark  # noqa: E402

TOTALS = """
    SELECT count(*) AS rows, sum(quantity) AS quantity, count(note) AS notes,
           sum(CAST(round(order_amount * 100) AS BIGINT)) AS cents
    FROM lake
"""


def spark_home(directory: Path) -> Path:
    """Executors work below Spark's home, so they get one that is removed with the test's files."""
    home = directory / "spark"
    home.mkdir()
    for name in ("bin", "jars", "python"):
        (home / name).symlink_to(Path(pyspark.__file__).parent / name)
    return home


def start_spark(directory: Path) -> SparkSession:
    os.environ.update(
        SPARK_HOME=str(spark_home(directory)),
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="127.0.0.1",
        SPARK_LOCAL_DIRS=str(directory / "scratch"),
        SPARK_SCALA_VERSION="2.13",
        PYSPARK_PYTHON=sys.executable,
    )
    quick_start = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.master.rest.enabled": "false",
        "spark.network.timeout": "600s",
        "spark.worker.timeout": "600",
        "spark.python.authenticate.socketTimeout": "300s",
        "spark.driver.extraJavaOptions": quick_start,
        "spark.executor.extraJavaOptions": quick_start,
        "spark.sql.adaptive.enabled": "false",
    }
    session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
    wait_for_executors(session, 2)
    return session


def wait_for_executors(session: SparkSession, count: int) -> None:
    tracker = session.sparkContext._jsc.sc().statusTracker()
    deadline = time.monotonic() + 300
    # The driver is in the list too.
    while len(tracker.getExecutorInfos()) <= count:
        if time.monotonic() > deadline:
            raise TimeoutError("The executors did not start.")
        time.sleep(0.1)


def scan(session: SparkSession, query: str) -> dict[str, Any]:
    """The query's one row, and how much of the table Spark's own metrics say that it read."""
    frame = session.sql(query)
    [row] = frame.collect()
    metrics = frame._jdf.queryExecution().executedPlan().collectLeaves().head().metrics()
    read = {name: metrics.apply(name).value() for name in ("numPartitions", "numFiles")}
    return {"row": row.asDict(), **read}


def failure_of(session: SparkSession, script: Path, silt: list[str]) -> str | None:
    try:
        silt_spark.backfill(session.sparkContext, str(script), 2, silt=silt)
    except Py4JJavaError as error:
        return str(error)
    return None


def main(directory: Path, node: str, silt: str, unreliable: str) -> None:
    session = start_spark(directory)
    try:
        command = shlex.join([node, unreliable, str(directory / "notes")])
        silt_spark.main(["job.sql", "--tasks=6", f"--silt={command}", "-Dpipeline.name=orders"])
        session.read.parquet(str(directory / "out")).createOrReplaceTempView("lake")
        seen = {
            "whole": scan(session, TOTALS),
            "pruned": scan(session, f"{TOTALS} WHERE dt = '2020-05-20' AND hour = 7"),
            "failure": failure_of(session, directory / "bad.sql", [node, silt]),
        }
        (directory / "seen.json").write_text(json.dumps(seen))
    finally:
        session.stop()


if __name__ == "__main__":
    main(Path.cwd(), *sys.argv[1:])
