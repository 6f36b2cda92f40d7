"""Benchmarks of looking ahead along flows."""
from __future__ import annotations

import argparse
import json

import qbf
from harness import WORK, Database, duration, from_document, progress, run_peer, table
from scaling import with_cases

COVERED = "SELECT 1 WHERE wsp_satisfiable('w')"
SHARE_AT_RISK = "SELECT avg(status = 'at_risk') FROM wsp_audit('w')"
SHARE_ALLOWED = "SELECT avg(wsp_can_assign('w', id, step, user)) FROM tasks"


def long_row(count: int) -> Database:
    """After each choice, the step must go to whoever did the branch."""
    places, rights, rules = {"first": (0, 0)}, {"first": ["ann", "bob", "cy"]}, []
    for level in range(1, count + 1):
        a, b, after = (f"{letter}{level}" for letter in "abm")
        places.update({a: (level, 1), b: (level, -1), after: (level, 0)})
        rights.update({a: ["ann"], b: ["bob"], after: ["ann", "bob"]})
        rules += [qbf.Rule("binding", [a, after]), qbf.Rule("binding", [b, after])]
    return from_document(qbf.Choices(count, places, rights, rules).document())


def tied_row(count: int) -> Database:
    """The same, and a separation from the first step ties all the choices together."""
    database = long_row(count)
    names = [f"m{level + 1}" for level in range(count)]
    database.insert("wsp_constraints", [("w", n, "separation", *[None] * 4) for n in names])
    database.insert(
        "wsp_constraint_steps", [("w", n, s, None) for n in names for s in ("first", n)]
    )
    return database


def side_by_side(count: int) -> Database:
    steps = [f"p{i}" for i in range(count)]
    places = {step: (0, 0) for step in ["first", *steps, "last"]}
    rights = {step: ["ann", "bob", "cy"] for step in places}
    rules = [qbf.Rule("separation", [step, end]) for step in steps for end in ("first", "last")]
    database = from_document(qbf.Choices(0, places, rights, rules).document())
    database.insert("wsp_nodes", [("w", "split", "parallel"), ("w", "join", "parallel")])
    arcs = [("first", "split"), ("join", "last")]
    arcs += [arc for step in steps for arc in (("split", step), (step, "join"))]
    database.insert("wsp_flows", [("w", *arc) for arc in arcs])
    return database


def past_the_limit(count: int) -> Database:
    """An exact count over all of the branches needs each route looked at."""
    database = long_row(count)
    database.insert("wsp_constraints", [("w", "two", "exactly", 2, None, None, None)])
    steps = ["first"] + [f"{letter}{level + 1}" for level in range(count) for letter in "ab"]
    database.insert("wsp_constraint_steps", [("w", "two", step, None) for step in steps])
    return database


def add_flow(database: Database) -> None:
    """s1 to s15: three choices, and a loop from after s14 back to s12."""
    chains = [
        "s1 s2 s3 s4 s5 x1 s6 s8 x2 s9 s11 s12 x3 s13 s14 again s15",
        "x1 s7 s8",
        "x2 s10 s11",
        "x3 s14",
        "again s12",
    ]
    arcs = [arc for chain in map(str.split, chains) for arc in zip(chain, chain[1:])]
    database.insert("wsp_flows", [("w", *arc) for arc in arcs])
    database.insert("wsp_nodes", [("w", node, "exclusive") for node in ("x1", "x2", "x3", "again")])


def flows(_: argparse.Namespace) -> str:
    rows = []
    shapes = {
        "40 choices in a row, each with a step that must follow it": (long_row, 40),
        "the same, all tied together by a separation from the first step": (tied_row, 40),
        "200 parallel steps": (side_by_side, 200),
    }
    for name, (shape, count) in shapes.items():
        database = shape(count)
        covered = database.time(COVERED)
        claim = database.time("SELECT 1 WHERE wsp_can_assign('w', 1, 'first', 'cy')")
        if not covered.rows or not claim.rows:
            raise RuntimeError(f"{name}: a wrong answer")
        rows.append([name, duration(covered.seconds), duration(claim.seconds)])
        progress(str(rows[-1]))
    refusal = past_the_limit(40).refusal(COVERED)
    return (
        table(["Flow", "wsp_satisfiable", "A claim on its first step"], rows)
        + f"\nPast the limit, refused in {duration(refusal)}.\n\n"
        + table(
            ["Cases", "Allowed", "No flow", "With the flow", "Ratio (target 2)"],
            [claims(at_risk) for at_risk in (False, True)],
        )
    )


def claims(at_risk: bool) -> list[str]:
    """The workflow's at-least rules leave some branches with no plan."""
    database = with_cases(10000)
    if not at_risk:
        database.value("UPDATE wsp_constraints SET bound = 1 WHERE kind = 'at_least'")
    database.value("DELETE FROM wsp_assignments WHERE substr(step, 2) + 0 > 5")
    database.value(
        """UPDATE tasks SET (step, user) =
          (SELECT step, min(user) FROM wsp_authorizations WHERE step = 's6')
        WHERE substr(step, 2) + 0 > 6"""
    )
    claim = "SELECT 1 FROM tasks WHERE id = ?1 AND wsp_can_assign('w', id, step, user)"
    without = database.time(claim, 10000).seconds / 10000
    add_flow(database)
    along = database.time(claim, 10000).seconds / 10000
    return [
        f"{database.value(SHARE_AT_RISK):.0%} at risk",
        f"{database.value(SHARE_ALLOWED):.0%}",
        duration(without),
        duration(along),
        f"{along / without:.2f}",
    ]


def choices(arguments: argparse.Namespace) -> str:
    rows = []
    for count in (4, 6, 8, 10, 12):
        our_total = peer_total = 0.0
        covered = following = cut = 0
        for seed in range(20):
            drawn = qbf.draw(count, 100 * (arguments.seed or 0) + seed)
            database = from_document(drawn.document())
            path = WORK / "instance.qdimacs"
            path.write_text(drawn.qdimacs())
            ours = database.time(COVERED, cap=arguments.cap)
            peer = run_peer("depqbf", path, arguments.cap)
            if {ours.verdict, peer.verdict} == {"sat", "unsat"}:
                raise RuntimeError(f"depqbf disagrees on {json.dumps(drawn.document())}")
            progress(
                f"{count} choices, {seed}: {ours.verdict} in {duration(ours.seconds)}; "
                f"depqbf {duration(peer.seconds)}"
            )
            our_total += ours.seconds
            peer_total += peer.seconds
            covered += ours.verdict == "sat"
            following += (
                ours.verdict == "sat" and database.refusal("SELECT * FROM wsp_solve('w')") > 0
            )
            cut += "unknown" in (ours.verdict, peer.verdict)
        rows.append(
            [
                count,
                f"{covered} ({following})",
                duration(our_total),
                duration(peer_total) + (f", {cut} cut off" if cut else ""),
                f"{peer_total / our_total:.0f}x",
            ]
        )
    header = ["Choices", "Covered of 20 (by no one plan)", "wspext", "depqbf", "Ratio (target 20x)"]
    return table(header, rows)
