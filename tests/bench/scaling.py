"""Benchmarks of reading: many users, many cases, and large relations."""
from __future__ import annotations

import argparse
import json
import random

from harness import Database, Timing, duration, generated, progress, table

PLAIN_SELECT = """SELECT step, position FROM wsp_steps WHERE workflow = 'w';
    SELECT user FROM wsp_users;
    SELECT step, user FROM wsp_authorizations WHERE workflow = 'w';
    SELECT name, kind, bound FROM wsp_constraints WHERE workflow = 'w';
    SELECT name, step FROM wsp_constraint_steps WHERE workflow = 'w'"""
SOLVE = "SELECT * FROM wsp_solve('w')"


def megabytes(timing: Timing) -> str:
    return f"{timing.memory / 2**20:.1f} MB"


def counted(last: int) -> str:
    return f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {last})"


def users(_: argparse.Namespace) -> str:
    rows = []
    for steps, count in ((20, 1000), (20, 10000), (20, 100000), (20, 1000000), (1000, 1000)):
        database = generated(
            steps=steps,
            users=count,
            density=10 if steps == 20 else 1,
            at_most=steps // 5,
            at_least=steps // 5,
        )
        ours, plain = database.time(SOLVE), database.time(PLAIN_SELECT)
        rows.append(
            [
                f"{steps:,}",
                f"{count:,}",
                duration(ours.seconds),
                duration(plain.seconds),
                f"{ours.seconds / plain.seconds:.2f}",
                megabytes(ours),
            ]
        )
        progress(str(rows[-1]))
    return table(
        ["Steps", "Users", "wsp_solve", "Plain SELECT", "Ratio (target 2)", "Peak memory"], rows
    )


def relations(_: argparse.Namespace) -> str:
    rows = []
    for count in (10000, 100000):
        database = generated(steps=10, users=count)
        database.value(
            f"""{counted(10 * count)} INSERT INTO wsp_relations
            SELECT 'r', 'u' || (i % {count} + 1),
                   'u' || ((i + 7919 * (i / {count} + 1)) % {count} + 1) FROM n"""
        )
        for name, kind, steps in (("a", "related", "12"), ("b", "unrelated", "34")):
            database.insert("wsp_constraints", [("w", name, kind, None, None, "r", None)])
            database.insert("wsp_constraint_steps", [("w", name, f"s{s}", s) for s in steps])
        timing = database.time(SOLVE)
        rows.append(
            [
                f"{count:,}",
                f"{database.value('SELECT count(*) FROM wsp_relations'):,}",
                duration(timing.seconds),
                megabytes(timing),
            ]
        )
    return table(["Users", "Rows of the relation", "wsp_solve", "Peak memory"], rows)


def with_cases(count: int) -> Database:
    """Each case has begun as some plan does, but one in twenty has a user at random. Its task is
    the next step, for someone who holds the right."""
    database = generated(steps=15, users=150, density=10, at_most=2, at_least=2)
    rng = random.Random(1)
    holders: dict[str, list[str]] = {}
    for step, user in database.connection.execute("SELECT step, user FROM wsp_authorizations"):
        holders.setdefault(step, []).append(user)
    plans: list[dict[str, str]] = []
    while len(plans) < 2000:
        fixed = {step: rng.choice(holders[step]) for step in rng.sample(sorted(holders), 8)}
        plan = json.loads(database.value("SELECT wsp_report('w', ?)", {"fix": fixed}))["plan"]
        plans += [plan] if plan else []
    acts, tasks = [], []
    for case in range(1, count + 1):
        plan, done = dict(rng.choice(plans)), rng.randint(1, 8)
        if case % 20 == 0:
            plan["s1"] = rng.choice(holders["s1"])
        acts += [("w", case, f"s{i + 1}", plan[f"s{i + 1}"], "done") for i in range(done)]
        tasks.append((case, f"s{done + 1}", rng.choice(holders[f"s{done + 1}"])))
    database.value("CREATE TABLE tasks(id INTEGER PRIMARY KEY, step, user)")
    database.insert("wsp_assignments", acts)
    database.insert("tasks", tasks)
    return database


def cases(_: argparse.Namespace) -> str:
    one = "SELECT wsp_can_assign('w', id, step, user) FROM tasks WHERE id = ?1"
    plain = (
        PLAIN_SELECT
        + "; SELECT step, user, state FROM wsp_assignments WHERE workflow = 'w' AND case_id = ?1"
    )
    batches = {
        "wsp_can_assign in one query": "SELECT id FROM tasks "
        "WHERE wsp_can_assign('w', id, step, user)",
        "wsp_audit": "SELECT * FROM wsp_audit('w')",
    }
    rows: list[list[object]] = []

    def add(what: str, ours: Timing, against: str, seconds: float, target: str) -> None:
        rows.append(
            [
                what,
                duration(ours.seconds),
                against,
                duration(seconds),
                f"{ours.seconds / seconds:.3f}",
                target,
                megabytes(ours),
            ]
        )
        progress(str(rows[-1]))

    database = with_cases(10000)
    calls = database.time(one, 10000)
    add(
        "10,000 separate wsp_can_assign",
        calls,
        "plain SELECTs",
        database.time(plain, 10000).seconds,
        "2",
    )
    small = {what: database.time(sql) for what, sql in batches.items()}
    for what, timing in small.items():
        add(f"{what}, 10,000 cases", timing, "separate calls", calls.seconds, "0.1")
    database.value(
        f"{counted(1000000)} INSERT INTO wsp_assignments "
        "SELECT 'w', 20000 + i / 10, 's' || (i % 10 + 1), 'u1', 'done' FROM n"
    )
    add(
        "separate calls, beside 1,000,000 more assignments",
        database.time(one, 10000),
        "plain SELECTs",
        database.time(plain, 10000).seconds,
        "2",
    )
    database = with_cases(100000)
    for what, sql in batches.items():
        add(
            f"{what}, 100,000 cases",
            database.time(sql),
            "10 times 10,000 cases",
            10 * small[what].seconds,
            "about 1",
        )
    database = with_roles()
    database.value("CREATE TABLE stored AS SELECT * FROM wsp_candidates('w')")
    found = database.time("SELECT * FROM wsp_candidates('w')")
    add(
        f"wsp_candidates, 100,000 users in 50 roles, {found.rows:,} rows",
        found,
        "those rows, stored",
        database.time("SELECT * FROM stored").seconds,
        "a little over 1",
    )
    joined = database.time(
        "SELECT step, user FROM wsp_step_roles JOIN wsp_user_roles USING (role) "
        "JOIN wsp_users USING (user)"
    )
    add("the same", found, "a join that lists the rights", joined.seconds, "a little over 1")
    return table(["What", "Time", "Against", "Its time", "Ratio", "Target", "Peak memory"], rows)


def with_roles() -> Database:
    database = generated(steps=20, users=50, density=10, at_most=6, at_least=6)
    database.value("INSERT INTO wsp_step_roles SELECT workflow, step, user FROM wsp_authorizations")
    database.value("DELETE FROM wsp_authorizations")
    database.value("DELETE FROM wsp_users")
    database.value(f"{counted(100000)} INSERT INTO wsp_users SELECT i FROM n")
    database.value("INSERT INTO wsp_user_roles SELECT user, 'u' || (user % 50 + 1) FROM wsp_users")
    return database
