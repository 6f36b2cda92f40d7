"""`make bench`: prints the tables of docs/benchmarks.md, and keeps them in build/bench."""
import argparse

import analysis
import application
import approvals
import auditing
import claims
import costs
import flows
import guard
import mixed
import scaling
import solving
from harness import INSTANCES, WORK, is_installed, machine

SECTIONS = {
    section.__name__: section
    for section in (
        solving.peers,
        solving.papers,
        costs.early,
        mixed.mixed,
        solving.vectors,
        solving.threads,
        scaling.users,
        scaling.relations,
        scaling.cases,
        claims.claims,
        claims.inboxes,
        guard.guard,
        approvals.approvals,
        application.application,
        auditing.auditing,
        flows.flows,
        flows.choices,
        analysis.explain,
        analysis.minimize,
        analysis.blockers,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument(
        "--folders", nargs="+", choices=solving.TARGETS, help="for the section 'peers'"
    )
    parser.add_argument("--seed", type=int, help="draw fresh instances, even where there are files")
    parser.add_argument("--cap", type=float, default=120, help="seconds for one run of a solver")
    parser.add_argument("--draws", type=int, default=200, help="for the section 'mixed'")
    parser.add_argument("--rows", type=int, default=1000000, help="for guard and application")
    arguments = parser.parse_args()
    source = "the files" if INSTANCES.is_dir() and arguments.seed is None else "generated instances"
    report = f"{machine()}; {source}; runs capped at {arguments.cap:g} s.\n"
    if missing := [peer for peer in ("highs", "cp-sat") if not is_installed(peer)]:
        report += f"Missing peers: {' and '.join(missing)}. `make bench-peers` installs them.\n"
    print(report, flush=True)
    for name in arguments.only:
        print(f"{name}:", flush=True)
        result = SECTIONS[name](arguments)
        print(result, flush=True)
        report += f"\n## {name}\n\n{result}"
    (WORK / "results.md").write_text(report)
    print(report)


if __name__ == "__main__":
    main()
