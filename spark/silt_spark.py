"""Runs a bounded Silt job on Spark's executors.

    spark-submit silt_spark.py job.sql --tasks 200

Spark only schedules and retries: no row passes through the JVM. The driver and every executor
need the `silt` command, and must reach the input and the table at the same paths.
"""

from __future__ import annotations

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence

from pyspark import SparkContext, TaskContext


class SiltError(Exception):
    """A step has failed. The message is what `silt` said."""


def backfill(
    context: SparkContext,
    script: str,
    tasks: int | None = None,
    *,
    settings: Mapping[str, str] | None = None,
    fresh: bool = False,
    silt: Sequence[str] = ("silt",),
) -> None:
    """Plans the job in the file `script`, runs its tasks on the executors, and commits it.

    If a task fails for good, the plan is abandoned. If the commit fails, the plan is kept, and
    `silt commit` completes it.
    """
    count = context.defaultParallelism if tasks is None else tasks
    flags = [f"--define={key}={value}" for key, value in (settings or {}).items()]
    flags += ["--fresh"] if fresh else []
    plan = _run([*silt, "plan", f"--tasks={count}", *flags, "--", script])
    try:
        records = run_tasks(context, plan, silt)
    except BaseException:
        _abandon(plan, silt)
        raise
    commit(plan, records, silt)


def run_tasks(context: SparkContext, plan: str, silt: Sequence[str] = ("silt",)) -> list[str]:
    """Returns the commit record of each task, from the attempt that Spark accepted."""
    count = len(json.loads(plan)["tasks"])
    shared = context.broadcast(plan)

    # It uses nothing of this module, which the executors need not have.
    def run_task(index: int) -> str:
        task = TaskContext.get()
        command = [*silt, "task", "-", f"--index={index}", f"--threads={task.cpus() if task else 1}"]
        done = subprocess.run(command, input=shared.value, capture_output=True, encoding="utf-8")
        sys.stderr.write(done.stderr)
        if done.returncode != 0:
            raise RuntimeError(f"silt task {index} exited with {done.returncode}:\n{done.stderr}")
        return done.stdout.strip()

    return context.parallelize(range(count), count).map(run_task).collect()


def commit(plan: str, records: Sequence[str], silt: Sequence[str] = ("silt",)) -> None:
    """Publishes the attempts that the records stand for, and removes all others."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
        file.write("\n".join(records))
        file.flush()
        try:
            _run([*silt, "commit", "-", f"--records={file.name}"], plan)
        except SiltError as error:
            again = shlex.join([*silt, "commit", json.loads(plan)["location"]])
            raise SiltError(f"{error}\nTo try the commit again: {again}") from None


def _abandon(plan: str, silt: Sequence[str]) -> None:
    try:
        _run([*silt, "abandon", "-"], plan)
    except SiltError as error:
        print(f"The plan could not be abandoned: {error}", file=sys.stderr)


def _run(command: Sequence[str], stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise SiltError(done.stderr.strip() or f"silt exited with {done.returncode}.")
    sys.stderr.write(done.stderr)
    return done.stdout


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write it as key=value")
    return key, value


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Runs a bounded Silt job on Spark's executors.")
    parser.add_argument("script", help="a SQL script that ends in its only INSERT")
    parser.add_argument("--tasks", type=int, help="by default, Spark's default parallelism")
    parser.add_argument("--fresh", action="store_true", help="read all input again")
    parser.add_argument("--silt", type=shlex.split, default="silt", help="the command that runs Silt")
    parser.add_argument(
        "-D", dest="settings", type=_setting, action="append", default=[], metavar="KEY=VALUE"
    )
    given = parser.parse_args(arguments)
    try:
        backfill(
            SparkContext.getOrCreate(),
            given.script,
            given.tasks,
            settings=dict(given.settings),
            fresh=given.fresh,
            silt=given.silt,
        )
    except SiltError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
