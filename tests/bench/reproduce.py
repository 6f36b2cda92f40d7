"""`make reproduce`: the paper's experiment, with both engines and SAT4J."""
from __future__ import annotations

import argparse
import csv
import dataclasses
import json
import statistics
from typing import Any

import plot
from families import PAPER_GRID
from harness import (
    INSTANCES,
    ROOT,
    duration,
    from_text,
    generated,
    machine,
    progress,
    run_peer,
    table,
)

OUTPUT = ROOT / "build" / "reproduce"
SOLVERS = ["SAT4J", "iterative", "default"]


@dataclasses.dataclass
class Result:
    steps: int
    label: str
    runs: dict[str, tuple[str, float]]  # each solver's verdict and seconds
    report: dict[str, Any]  # the iterative engine's


def run_point(steps: int, b: int, d: int, arguments: argparse.Namespace) -> Result:
    path = INSTANCES / "paper" / f"k{steps}-{b}.{d}.txt"
    database = (
        from_text(path.read_text())
        if path.exists()
        else generated(steps=steps, density=d, at_most=b, at_least=b, seed=100 * b + d)
    )
    default = database.time("SELECT * FROM wsp_solve('w')")
    options = {
        "engine": "iterative",
        "timeout_ms": round(1000 * arguments.cap),
        "memory_mb": arguments.memory_mb,
    }
    iterative = database.time(f"SELECT wsp_report('w', '{json.dumps(options)}')")
    report = json.loads(iterative.cell)
    peer = run_peer("sat4j", database.export("opb"), arguments.sat4j_cap)
    runs = {
        "SAT4J": (peer.verdict, peer.seconds),
        "iterative": (report["status"], iterative.seconds),
        "default": (default.verdict, default.seconds),
    }
    line = ", ".join(
        f"{name} {verdict} {duration(seconds)}" for name, (verdict, seconds) in runs.items()
    )
    progress(f"k = {steps}, {b}.{d}: {line}")
    if {"sat", "unsat"} <= {verdict for verdict, _ in runs.values()}:
        raise RuntimeError("the solvers disagree")
    return Result(steps, f"{b}.{d}", runs, report)


def summary(results: list[Result]) -> str:
    """The paper's Table 1. A mean that includes runs that were cut off is a lower bound."""
    rows = []
    for steps in sorted({result.steps for result in results}):
        for kind in ("sat", "unsat", "all"):
            chosen = [
                r for r in results if r.steps == steps and kind in ("all", r.runs["default"][0])
            ]
            row: list[object] = [steps, kind, len(chosen)]
            for solver in SOLVERS if chosen else []:
                cut = sum(r.runs[solver][0] == "unknown" for r in chosen)
                mean = duration(statistics.mean(r.runs[solver][1] for r in chosen))
                row.append(f"> {mean} ({cut} cut off)" if cut else mean)
            peak = max((r.report["memory_bytes"] for r in chosen), default=0)
            rows.append(row + [f"{peak / 2**20:.0f} MB"])
    return table(["Steps", "Type", "Instances", *SOLVERS, "Iterative, peak memory"], rows)


def write_details(steps: int, results: list[Result]) -> None:
    """The paper's Tables 2 and 3, and its figures."""
    counters = ["users_considered", "patterns", "n_w", "n_u", "memory_bytes"]
    with (OUTPUT / f"k{steps}.csv").open("w", newline="") as out:
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(
            [
                "instance",
                *(f"{s}_{what}" for s in SOLVERS for what in ("output", "seconds")),
                *counters,
            ]
        )
        for result in results:
            cells = [
                cell
                for verdict, seconds in result.runs.values()
                for cell in (verdict.replace("unknown", "cut off"), f"{seconds:.4f}")
            ]
            writer.writerow([result.label, *cells, *(result.report[name] for name in counters)])
    series = {s: [(r.runs[s][1], r.runs[s][0] == "unknown") for r in results] for s in SOLVERS}
    if steps > 15:
        (OUTPUT / f"k{steps}.svg").write_text(
            plot.draw(f"Time to solve, {steps} steps", [r.label for r in results], series)
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", nargs="+", type=int, choices=[15, 20, 25], default=[15, 20, 25])
    parser.add_argument("--cap", type=float, default=120, help="seconds for the iterative engine")
    parser.add_argument("--memory-mb", type=int, default=4096, help="for the iterative engine")
    parser.add_argument("--sat4j-cap", type=float, default=5, help="seconds for SAT4J")
    arguments = parser.parse_args()
    OUTPUT.mkdir(parents=True, exist_ok=True)
    results = []
    for steps in arguments.steps:
        found = [run_point(*point, arguments) for point in PAPER_GRID if point[0] == steps]
        write_details(steps, found)
        results += found
    report = (
        f"{machine()}. Caps: SAT4J {arguments.sat4j_cap:g} s; iterative {arguments.cap:g} s and "
        f"{arguments.memory_mb} MB.\n\n{summary(results)}"
    )
    (OUTPUT / "summary.md").write_text(report)
    print(f"{report}\nRows and figures are in {OUTPUT.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
