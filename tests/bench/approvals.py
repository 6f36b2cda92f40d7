"""Benchmarks of claims under terms and conditions, and of steps for many people."""
from __future__ import annotations

import argparse
import shutil

import companies
from claims import REPEAT, steadiest
from harness import WORK, Database, duration, progress, table

# Two steps have a condition, two a limit, and one needs two people.
TERMS = """ALTER TABLE wsp_cases ADD COLUMN amount;
ALTER TABLE wsp_users ADD COLUMN approval_limit;
REPLACE INTO wsp_cases SELECT 'p', id, 6000 + id FROM asks;
INSERT INTO wsp_step_terms(workflow, step, needs, condition) VALUES
  ('p', 'order', 1, 'amount > 100'), ('p', 'pay', 2, 'amount > 5000');
INSERT INTO wsp_constraints(workflow, name, kind, argument) VALUES
  ('p', 'within limit', 'limit', 'amount <= user.approval_limit');
INSERT INTO wsp_constraint_steps(workflow, name, step) VALUES
  ('p', 'within limit', 'approve'), ('p', 'within limit', 'pay');
UPDATE wsp_users SET approval_limit = 10000;"""
# Of 1,000 people, too few are controllers for one in a hundred to make two. So all become one.
RARE_LIMITS = """INSERT OR IGNORE INTO wsp_user_roles SELECT user, 'controller' FROM wsp_users;
UPDATE wsp_users SET approval_limit = 100 WHERE user NOT IN (SELECT yes_user FROM asks);
DELETE FROM wsp_user_roles WHERE role = 'controller' AND user IN (SELECT yes_user FROM asks);
UPDATE wsp_users SET approval_limit = 10000 WHERE rowid % 100 = 99;"""
VARIANTS = {"every limit is high enough": TERMS, "one limit in 100 is": TERMS + RARE_LIMITS}
PANELS: dict[str, tuple[int | str, int]] = {"five of fifty": (5, 50), "all of 200": ("all", 200)}


def claims_under_terms() -> str:
    rows = []
    for people in (1000, 1000000):
        plain = Database("company")
        companies.fill(plain.connection, people, "plain")
        source = shutil.copy(plain.path, WORK / "plain.db")
        for variant, changes in VARIANTS.items():
            database = Database("terms", copy_of=source)
            database.connection.executescript(changes)
            for asked in ("yes", "no"):
                claim = companies.CLAIM.format(asked)
                turns = [[steadiest(one, claim, REPEAT) for one in (plain, database)] for _ in "ab"]
                base, ours = (min(run.seconds for run in runs) / REPEAT for runs in zip(*turns))
                if turns[0][1].cell != str(int(asked == "yes")):
                    raise RuntimeError(f"{variant}: the answer is not {asked}")
                firsts = [steadiest(one, claim).first for one in (plain, database)]
                ratios = f"{ours / base:.2f}", f"{firsts[1] / firsts[0]:.2f}"
                rows.append(
                    [f"{people:,}", variant, asked, duration(base), duration(ours), *ratios]
                )
                progress(", ".join(rows[-1]))
    header = ["People", "Where", "Answer", "Plain", "Under terms", "Ratio (target 1.5)"]
    return table([*header, "Ratio for a connection's first claim"], rows)


def panel(needs: int | str, members: int) -> Database:
    """One case, in which half of those who are needed have signed."""
    database = Database("panel")
    names = [f"m{i}" for i in range(members)]
    sign = {"step": "sign", "needs": needs, "may": [] if needs == "all" else names}
    policy = {
        "steps": [
            {"step": "ask", "may": ["ann"], "opens": True},
            sign,
            {"step": "pay", "may": ["pat"]},
        ],
        "flow": "in order",
        "rules": {"apart": {"different": ["ask", "sign", "pay"]}},
    }
    database.value("SELECT wsp_import('w', ?)", policy)
    database.insert("wsp_users", [(name,) for name in names])
    if needs == "all":
        database.insert("wsp_case_users", [("w", 1, "sign", name, 1) for name in names])
    signed = names[: (needs if isinstance(needs, int) else members) // 2]
    acts = [("ask", "ann"), *(("sign", name) for name in signed)]
    database.insert("wsp_history(workflow, case_id, step, user)", [("w", 1, *act) for act in acts])
    return database


def panels() -> str:
    rows = []
    for name, (needs, members) in PANELS.items():
        database = panel(needs, members)
        queries = [
            f"SELECT 1 WHERE wsp_can_assign('w', 1, 'sign', 'm{members - 1}')",
            "SELECT * FROM wsp_tasks('w')",
            "SELECT * FROM wsp_solve('w', '{\"case\": 1}')",
            "SELECT * FROM wsp_audit('w') WHERE status = 'open'",
        ]
        timings = [steadiest(database, query) for query in queries]
        if not all(timing.rows for timing in timings):
            raise RuntimeError(f"{name}: the case cannot go on")
        rows.append([name, *(duration(timing.seconds) for timing in timings)])
    return table(["Step for", "A claim", "wsp_tasks", "wsp_solve", "wsp_audit"], rows)


def approvals(_: argparse.Namespace) -> str:
    return f"{claims_under_terms()}\n{panels()}"
