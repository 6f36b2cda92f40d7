"""How good a plan is when time runs out."""
from __future__ import annotations

import argparse
import json

from harness import progress, table
from peers import Peers
from solving import databases

OUR_SECONDS, PEER_SECONDS = 1, 10


def early(arguments: argparse.Namespace) -> str:
    rows = []
    peers = Peers(min(PEER_SECONDS, arguments.cap))
    for name, database in databases("costs/large", arguments.seed):
        options = {"minimize": "cost", "timeout_ms": 1000 * OUR_SECONDS}
        ours = json.loads(database.value("SELECT wsp_report('w', ?)", options))
        theirs, peer = peers.cheapest(database)
        if ours["bound"] > theirs:
            raise RuntimeError(f"{name}: our bound is {ours['bound']}, but {peer} finds {theirs}")
        cost = ours["objective"]
        rows.append(
            [
                name,
                f"{cost:g}",
                f"{ours['bound']:.0f}",
                f"{theirs:g}",
                peer,
                f"{cost / theirs - 1:+.1%}",
            ]
        )
        progress(str(rows[-1]))
    header = [f"Ours after {OUR_SECONDS} s", "Our bound", f"The peers' after {peers.cap:g} s"]
    return table(["Instance", *header, "By", "Dearer"], rows)
