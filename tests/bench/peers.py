"""The peer on an instance: the fastest of six solvers and encodings."""
from __future__ import annotations

import json
import pathlib

from harness import WORK, Database, PeerRun, Timing, is_installed, run_peer
from plain import Plain

# The pattern encoding is cubic in the steps: past this it is hundreds of megabytes.
MOST_PATTERN_STEPS = 200
ENCODINGS = [
    ("cadical", "cnf"),
    ("clasp", "cnf"),
    ("clasp", "opb"),
    ("highs", "lp"),
    ("cbc", "lp"),
    ("cp-sat", "opb"),
]


class Peers:
    """Each run is stopped once it has lost, so the last winner goes first."""

    def __init__(self, cap: float) -> None:
        self.cap = cap
        self.order = [(name, form) for name, form in ENCODINGS if is_installed(name)]

    def files(self, database: Database, priced: bool) -> dict[str, pathlib.Path]:
        document = json.loads(database.value("SELECT wsp_export('w', 'json')"))
        plain = Plain(document, priced)
        files = {form: WORK / f"plain.{form}" for form in ("opb", "lp")}
        files["opb"].write_text(plain.opb())
        files["lp"].write_text(plain.lp())
        if not priced and len(document["steps"]) <= MOST_PATTERN_STEPS:
            files["cnf"] = database.export("cnf")
        return files

    def fastest(self, database: Database, priced: bool = False) -> PeerRun:
        """All get a short try first, lest the one in front spend the whole cap on an easy case."""
        files = self.files(database, priced)
        runs: dict[tuple[str, str], PeerRun] = {}
        for cap in (min(0.3, self.cap), self.cap):
            for name, form in self.order:
                if form in files:
                    runs[name, form] = run_peer(name, files[form], cap)
                    cap = min(cap, runs[name, form].seconds)
            answered = {key: run for key, run in runs.items() if run.verdict != "unknown"}
            if len({(run.verdict, run.optimum or 0) for run in answered.values()}) > 1:
                raise RuntimeError(f"the peers disagree on {files}")
            if answered:
                name, form = winner = min(answered, key=lambda key: answered[key].seconds)
                self.order.insert(0, self.order.pop(self.order.index(winner)))
                answered[winner].name = f"{name}, {'pattern' if form == 'cnf' else 'plain'}"
                return answered[winner]
        return PeerRun("none", self.cap, "unknown")

    def cheapest(self, database: Database) -> tuple[float, str]:
        """The least cost that any of them reaches within the cap, and who does."""
        files = self.files(database, True)
        runs = [
            run_peer(name, files[form], self.cap, grace=2)
            for name, form in self.order
            if name in ("highs", "cp-sat", "clasp") and form in files
        ]
        costs = [(run.best, run.name) for run in runs if run.best is not None]
        return min(costs, default=(float("inf"), "none"))


def solve(**options: object) -> str:
    given = f", '{json.dumps(options)}'" if options else ""
    return f"SELECT * FROM wsp_solve('w'{given})"


def compare(name: str, database: Database, peers: Peers, priced: bool) -> tuple[Timing, PeerRun]:
    """Times both sides, and checks that their verdicts and least costs agree."""
    ours = database.time(solve(minimize="cost") if priced else solve(), cap=peers.cap)
    peer = peers.fastest(database, priced)
    if {ours.verdict, peer.verdict} == {"sat", "unsat"}:
        raise RuntimeError(f"{name}: we say {ours.verdict}, {peer.name} {peer.verdict}")
    if priced and ours.verdict == peer.verdict == "sat":
        report = json.loads(database.value("SELECT wsp_report('w', ?)", {"minimize": "cost"}))
        if report["objective"] != (peer.optimum or 0):
            raise RuntimeError(f"{name}: we find {report['objective']}, {peer.name} {peer.optimum}")
    return ours, peer
