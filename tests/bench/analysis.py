"""Benchmarks of explaining, minimizing and blockers."""
from __future__ import annotations

import argparse
import json
import pathlib
import random

from families import instances
from harness import (
    WORK,
    Database,
    PeerRun,
    duration,
    from_text,
    generated,
    is_installed,
    progress,
    run_peer,
    table,
)
from peers import Peers


def explain(arguments: argparse.Namespace) -> str:
    solving = explaining = 0.0
    for name, text in instances("paper", arguments.seed):
        database = from_text(text)
        plan = database.time("SELECT * FROM wsp_solve('w')")
        reason = database.time("SELECT * FROM wsp_explain('w')")
        if bool(plan.rows) == bool(reason.rows):
            raise RuntimeError(f"paper/{name}: wsp_solve and wsp_explain disagree")
        solving += plan.seconds
        explaining += reason.seconds
    return table(
        ["Family", "wsp_solve", "wsp_explain", "Ratio", "Target"],
        [["paper", duration(solving), duration(explaining), f"{explaining / solving:.0f}", "100"]],
    )


def as_optimization(database: Database, goal: str) -> pathlib.Path:
    """The pattern encoding with an objective, by the numbering that docs/formats.md gives."""
    header, *lines = database.export("cnf").read_text().splitlines()
    clauses = [[int(word) for word in line.split()[:-1]] for line in lines]
    variables = int(header.split()[2])
    rights = sorted(
        (int(step[1:]), int(user[1:]), cost)
        for step, user, cost in database.connection.execute(
            "SELECT step, user, cost FROM wsp_authorizations"
        )
    )
    terms = [(cost, x + 1) for x, (_, _, cost) in enumerate(rights) if cost and goal == "cost"]
    # The users are counted as the steps that share theirs with no earlier step.
    for t in range(rights[-1][0] if goal == "users" else 0):
        variables += 1
        clauses.append([variables] + [len(rights) + t * (t - 1) // 2 + s + 1 for s in range(t)])
        terms.append((1, variables))
    path = WORK / "instance.opb"
    with path.open("w") as out:
        out.write(f"* #variable= {variables} #constraint= {len(clauses)}\n")
        out.write("min: " + " ".join(f"+{cost} x{x}" for cost, x in terms) + " ;\n")
        for clause in clauses:
            out.write(
                " ".join(f"{'+' if x > 0 else '-'}1 x{abs(x)}" for x in clause)
                + f" >= {1 - sum(x < 0 for x in clause)} ;\n"
            )
    return path


def best_peer(database: Database, goal: str, cap: float) -> PeerRun:
    """clasp by branch and bound and by cores, CP-SAT, and for costs those on the plain encoding."""
    path = as_optimization(database, goal)
    best = PeerRun("none", cap, "unknown")
    for name, *flags in (["clasp"], ["clasp", "--opt-strategy=usc"], ["cp-sat"]):
        run = run_peer(name, path, best.seconds, flags) if is_installed(name) else best
        if run.verdict != "unknown" and run.seconds < best.seconds:
            best = run
    plain = Peers(best.seconds).fastest(database, True) if goal == "cost" else best
    return plain if plain.verdict != "unknown" and plain.seconds < best.seconds else best


def priced(steps: int, counts: int, seed: int) -> Database:
    database = generated(steps=steps, density=10, at_most=counts, at_least=counts, seed=seed)
    rng = random.Random(seed)
    database.connection.create_function("drawn", 0, lambda: rng.randint(1, 100))
    database.value("UPDATE wsp_authorizations SET cost = drawn()")
    return database


def minimize(arguments: argparse.Namespace) -> str:
    rows = []
    for goal in ("users", "cost"):
        for steps, range_of_counts in ((15, range(2, 18, 2)), (20, range(10, 26, 2))):
            ours = theirs = 0.0
            cut = 0
            for counts in range_of_counts:
                database = priced(steps, counts, 100 * (arguments.seed or 0) + counts)
                timing = database.time(f"""SELECT wsp_report('w', '{{"minimize":"{goal}"}}')""")
                peer = best_peer(database, goal, arguments.cap)
                best = json.loads(timing.cell).get("objective")
                if peer.verdict != "unknown" and best != peer.optimum:
                    raise RuntimeError(
                        f"minimize {goal}: we find {best}, {peer.name} {peer.optimum}"
                    )
                progress(
                    f"{goal} at {steps} steps, {counts} counts: {best} in "
                    f"{duration(timing.seconds)}; "
                    f"{peer.name} {peer.verdict} in {duration(peer.seconds)}"
                )
                ours += timing.seconds
                theirs += peer.seconds
                cut += peer.verdict == "unknown"
            rows.append(
                [
                    goal,
                    steps,
                    duration(ours),
                    duration(theirs) + (f", {cut} cut off" if cut else ""),
                    f"{theirs / ours:.0f}x",
                    "10x",
                ]
            )
    return table(["Minimize", "Steps", "wspext", "Peer", "Ratio", "Target"], rows)


def blockers(arguments: argparse.Namespace) -> str:
    rows = []
    for counts, density in ((10, 10), (20, 10), (26, 10), (14, 20)):
        database = generated(
            steps=20,
            users=200,
            density=density,
            at_most=counts,
            at_least=counts,
            seed=1 + (arguments.seed or 0),
        )
        if not database.value("SELECT wsp_satisfiable('w')"):
            continue
        timing = database.time("SELECT * FROM wsp_blockers('w', 2)")
        once = database.time("SELECT * FROM wsp_solve('w')")
        rows.append(
            [
                f"{counts}.{density}",
                timing.rows or "none",
                duration(timing.seconds),
                f"{timing.seconds / once.seconds:.1f}",
                "19,900",
            ]
        )
    return table(
        ["Instance", "Blockers (t = 2)", "Time", "In calls of wsp_solve", "Pairs of users"], rows
    )
