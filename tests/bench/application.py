"""A purchase policy on an application's own tables, beside the same checks written by hand."""
from __future__ import annotations

import argparse
import json
import pathlib
import sqlite3
import time
from typing import Callable

from guard import connect
from harness import EXTENSION, WORK, duration, progress, table

RUNNING, WRITES = 2000, 300
TABLES = """PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;
CREATE TABLE employees(id INTEGER PRIMARY KEY, manager_id INTEGER, role TEXT,
  approval_limit DECIMAL, active BOOLEAN DEFAULT 1);
CREATE TABLE requests(id INTEGER PRIMARY KEY, requester_id INTEGER, amount DECIMAL,
  status TEXT DEFAULT 'pending');
CREATE TABLE approvals(id INTEGER PRIMARY KEY, request_id INTEGER, approver_id INTEGER, stage TEXT,
  decision TEXT);
CREATE INDEX by_manager ON employees(manager_id);
CREATE INDEX by_role ON employees(role);
CREATE INDEX by_request ON approvals(request_id);
CREATE INDEX by_status ON requests(status);
WITH n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {people})
INSERT INTO employees SELECT i, CASE WHEN i THEN (i - 1) / 8 END,
  CASE i % 100 WHEN 50 THEN 'finance' WHEN 75 THEN 'director' ELSE 'staff' END, 1e6, 1 FROM n;
WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {cases})
INSERT INTO requests SELECT i, 1 + i * 7919 % ({people} - 1),
  iif(i > {running} OR i % 3 = 0, 400, iif(i % 3 = 1, 9000, 60000)),
  iif(i > {running}, 'approved', 'pending') FROM n;
INSERT INTO approvals SELECT NULL, id, (requester_id - 1) / 8, 'manager', 'approve' FROM requests
WHERE id > {running} OR (id > {running} / 2 AND amount > 5000);"""
POLICY = {
    "steps": [
        {"step": "request", "anyone": True, "opens": True},
        {"step": "manager", "anyone": True},
        {"step": "finance", "roles": ["finance"], "if": "amount > 5000"},
        {"step": "directors", "roles": ["director"], "if": "amount > 50000", "needs": 2},
    ],
    "flow": "in order",
    "rules": {
        "own manager": {"related": ["manager", "request"], "argument": "manages"},
        "four eyes": {"different": ["request", "manager", "finance", "directors"]},
        "limit": {"limit": ["finance", "directors"], "argument": "amount <= user.approval_limit"},
    },
}
GUARD = f"""
CREATE VIEW wsp_users AS SELECT id AS user, approval_limit FROM employees WHERE active;
CREATE VIEW wsp_user_roles AS SELECT id AS user, role FROM employees;
CREATE VIEW wsp_relations AS SELECT 'manages' AS relation, manager_id AS user, id AS other
  FROM employees WHERE manager_id NOT NULL;
SELECT wsp_import('purchase', '{json.dumps(POLICY)}');
SELECT wsp_guard('requests',
  '{{"workflow": "purchase", "case": "id", "opened_by": "requester_id", "state": "status"}}');
SELECT wsp_guard('approvals', '{{"workflow": "purchase", "case": "request_id", "step": "stage",
  "user": "approver_id", "state": "decision"}}');"""
# The requests that employee ?1 may approve now. It looks at the rules at hand, and not ahead.
INBOX_BY_HAND = """SELECT r.id FROM (
  SELECT *, (SELECT count(*) FROM approvals WHERE request_id = requests.id) AS signed
  FROM requests WHERE status = 'pending') AS r
CROSS JOIN employees AS asker ON asker.id = r.requester_id JOIN employees AS me ON me.id = ?1
WHERE me.active AND me.id <> asker.id AND CASE signed WHEN 0 THEN asker.manager_id = me.id
    WHEN 1 THEN amount > 5000 AND me.role = 'finance' AND amount <= me.approval_limit
    ELSE signed < 4 AND amount > 50000 AND me.role = 'director' AND amount <= me.approval_limit END
  AND NOT EXISTS (SELECT 1 FROM approvals WHERE request_id = r.id AND approver_id = me.id)"""
INBOX = "SELECT case_id FROM wsp_tasks('purchase') WHERE user = ?1"
APPROVE = "INSERT INTO approvals VALUES (NULL, ?2, ?1, 'manager', 'approve')"
READERS = {"a manager": 9, "someone in finance": 50}


def company(name: str, people: int, ended: int, guarded: bool) -> pathlib.Path:
    progress(f"{people:,} people, {ended:,} ended cases, guarded: {guarded}")
    WORK.mkdir(parents=True, exist_ok=True)
    for old in WORK.glob(f"{name}.db*"):
        old.unlink()
    db = connect(WORK / f"{name}.db", EXTENSION)
    db.executescript(TABLES.format(people=people, cases=RUNNING + ended, running=RUNNING))
    db.executescript(GUARD if guarded else "")
    db.close()
    return WORK / f"{name}.db"


def approve_by_hand(db: sqlite3.Connection, approval: tuple[int, int]) -> None:
    db.execute("BEGIN IMMEDIATE")
    if not db.execute(f"{INBOX_BY_HAND} AND r.id = ?2", approval).fetchall():
        raise RuntimeError(f"{approval} is refused")
    db.execute(APPROVE, approval)
    db.execute("COMMIT")


def approve_guarded(db: sqlite3.Connection, approval: tuple[int, int]) -> None:
    db.execute(APPROVE, approval)


def time_approvals(people: int, synchronous: str) -> list[float]:
    """Each approval is a transaction. The two sides take turns, and the best round counts."""
    sides: list[Callable[[sqlite3.Connection, tuple[int, int]], None]]
    sides = [approve_by_hand, approve_guarded]
    dbs = [connect(company(f"shop{i}", people, 0, bool(i)), EXTENSION) for i in range(2)]
    query = "SELECT (requester_id - 1) / 8, id FROM requests ORDER BY id"
    approvals = dbs[0].execute(query).fetchall()
    best = [float("inf")] * 2
    for first in range(0, RUNNING // 2 - WRITES, WRITES):
        for side, db in enumerate(dbs):
            db.execute(f"PRAGMA synchronous = {synchronous}")
            started = time.perf_counter()
            for approval in approvals[first:][:WRITES]:
                sides[side](db, approval)
            best[side] = min(best[side], (time.perf_counter() - started) / WRITES)
    for db in dbs:
        db.close()
    return best


def approvals_beside_hand() -> str:
    rows = []
    for synchronous in ("FULL", "NORMAL"):
        times = {people: time_approvals(people, synchronous) for people in (1000, 1000000)}
        for people, (by_hand, guarded) in times.items():
            ratios = f"{guarded / by_hand:.1f}", f"{guarded / times[1000][1]:.2f}"
            rows.append([synchronous, f"{people:,}", duration(by_hand), duration(guarded), *ratios])
    header = ["synchronous", "People", "By hand", "Guarded"]
    return table([*header, "Ratio (target 5)", "Growth (target 2)"], rows)


def time_inbox(db: sqlite3.Connection, query: str, user: int) -> float:
    started = time.perf_counter()
    db.execute(query, [user]).fetchall()
    return time.perf_counter() - started


def inboxes_beside_hand(ended: int) -> str:
    dbs = [connect(company(f"shop{count}", 1000, count, True), EXTENSION) for count in (0, ended)]
    rows = []
    for reader, user in READERS.items():
        asked = [(dbs[0], INBOX_BY_HAND), (dbs[0], INBOX), (dbs[1], INBOX)]
        if len({frozenset(db.execute(query, [user])) for db, query in asked}) != 1:
            raise RuntimeError(f"the inboxes of {reader} differ")
        rounds = [[time_inbox(db, query, user) for db, query in asked] for _ in range(9)]
        by_hand, ours, later = (min(turn[i] for turn in rounds) for i in range(3))
        ratios = f"{ours / by_hand:.1f}", f"{later / ours:.2f}"
        rows.append([reader, duration(by_hand), duration(ours), *ratios])
    header = ["Inbox of", "By hand", "wsp_tasks", "Ratio (target 10)"]
    return table([*header, f"With {ended:,} ended cases (target 1)"], rows)


def application(arguments: argparse.Namespace) -> str:
    return f"{approvals_beside_hand()}\n{inboxes_beside_hand(arguments.rows)}"
