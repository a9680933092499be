# SPDX-License-Identifier: GPL-2.0-only
"""Puts a result's steps, findings and failure among the events of its timeline."""

from ..results import Result, StepRecord
from ..timeline.model import Frame, Row
from .text import plain


def failed_step(result: Result) -> StepRecord | None:
    """The shrinking of a random walk adds a remark to the result's step."""
    named = [step for step in result.steps if result.step.startswith(step.text)]
    return (named or result.steps)[-1] if result.went_wrong and result.steps else None


def step_rows(result: Result) -> list[Row]:
    failed = failed_step(result)
    return [{"time": step.began, "end": step.began + step.seconds, "lane": "step",
             "text": step.text, "is_bad": step is failed,
             "notes": [f"Not exercised: {reason}" for reason in step.not_exercised]}
            for step in result.steps]


def finding_rows(result: Result) -> list[Row]:
    rows: list[Row] = []
    for number, finding in enumerate(result.findings):
        rows.append({"time": finding.time, "lane": "finding", "text": finding.text,
                     "is_bad": finding.fails, "card": finding.card, "finding": number})
        if finding.commit is not None:
            rows[-1]["call"] = finding.commit
    return rows


def failure_row(result: Result, findings: list[Row], events: list[Row]) -> Row | None:
    """The finding that has failed the case, or else a new row.

    That is at the end of the failed step. But a step such as a storm goes on after a crash.
    """
    if not (step := failed_step(result)):
        return None
    for finding, row in zip(result.findings, findings, strict=True):
        if finding.fails and finding.text in result.seen:
            return row
    seen, *notes = result.seen.split("\n")
    text = f"expected that {result.expected}, but {seen}" if result.expected else seen
    crashes = [row["time"] for row in events if row.get("is_crash") and row["time"] >= step.began]
    time = crashes[0] if crashes else step.began + step.seconds
    return {"time": time, "lane": "finding", "is_bad": True, "notes": notes,
            "text": f"{result.verdict}: {text}"}


def all_rows(result: Result, events: list[Row]) -> tuple[list[Row], Row | None]:
    """Returns the rows in the order of time, and that of any failure."""
    findings = finding_rows(result)
    failure = failure_row(result, findings, events)
    own = [failure] if failure and "finding" not in failure else []
    rows = sorted([*step_rows(result), *events, *findings, *own], key=lambda row: row["time"])
    for row in rows:
        row["text"], row["notes"] = plain(row["text"]), list(map(plain, row.get("notes", [])))
    return rows, failure


def around_failure(result: Result, rows: list[Row], failure: Row | None) -> list[int]:
    """The places of the rows from the step before the failure's on"""
    if not failure:
        return []
    # A finding can be older than the step that it has failed.
    began = [0, 0, *(step.began for step in result.steps if step.began <= failure["time"])][-2]
    return [i for i, row in enumerate(rows) if row["time"] >= began]


def opening_frames(result: Result, frames: list[Frame]) -> list[Frame]:
    """Each monitor's last picture by the end of the failed step, or else of the start"""
    if not result.steps:
        return []
    step = failed_step(result) or result.steps[0]
    return list({frame["monitor"]: frame for frame in frames
                 if frame["thumbnail"] and frame["time"] <= step.began + step.seconds}.values())
