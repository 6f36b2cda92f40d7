"""A purchase workflow in a company of any size, with claims to ask about."""
from __future__ import annotations

import importlib.util
import pathlib
import sqlite3

VARIANTS = ["plain", "ten past absences each", "deputies", "a flow", "a scarce later step"]
CLAIM = "SELECT wsp_can_assign('p', id, {0}_step, {0}_user) FROM asks WHERE id = ?1"
INBOX = "SELECT id FROM asks WHERE wsp_can_assign('p', id, 'approve', 9)"
FULL_INBOX = "SELECT id FROM asks WHERE wsp_can_assign('p', id, 'approve', yes_user)"
# What people write in place of a look ahead. It sees only the rules at hand. Without the plus, the
# affinity of id would keep it from using the index.
BY_HAND = """SELECT EXISTS (SELECT 1 FROM wsp_users WHERE user = {0}_user)
  AND EXISTS (SELECT 1 FROM wsp_step_roles AS s JOIN wsp_user_roles AS r USING (role)
              WHERE s.workflow = 'p' AND s.step = {0}_step AND r.user = {0}_user)
  AND NOT EXISTS (SELECT 1 FROM wsp_assignments
                  WHERE workflow = 'p' AND case_id = +id AND user = {0}_user)
  AND EXISTS (SELECT 1 FROM wsp_assignments AS a JOIN wsp_relations AS r ON r.other = a.user
              WHERE a.workflow = 'p' AND a.case_id = +id AND a.step = 'request'
                AND r.relation = 'manages' AND r.user = {0}_user)
FROM asks WHERE id = ?1"""
SHARED = pathlib.Path(__file__).resolve().parents[3] / "shared" / "company.py"

# Stands in for ../shared/company.py where that is absent: the same steps, rules and shares.
OWN_COMPANY = """
WITH n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {people})
INSERT INTO wsp_users SELECT i FROM n;
INSERT INTO wsp_user_roles SELECT user, column1 FROM wsp_users, (VALUES ('employee', 1),
  ('buyer', 51), ('accountant', 49), ('controller', 199), ('storekeeper', 21))
WHERE user % column2 = column2 / 2;
INSERT INTO wsp_user_roles SELECT user, 'manager' FROM wsp_users WHERE user <= {people} / 8;
INSERT INTO wsp_relations SELECT 'manages', (user - 1) / 8, user FROM wsp_users WHERE user > 0;
INSERT INTO wsp_groups SELECT 'department', user % 40, user FROM wsp_users;
INSERT INTO wsp_step_roles SELECT 'p', key, value FROM json_each('{{"request": "employee",
  "approve": "manager", "order": "buyer", "receive": "storekeeper", "book": "accountant",
  "check": "accountant", "pay": "controller"}}');
INSERT INTO wsp_steps SELECT workflow, step, rowid FROM wsp_step_roles;
INSERT INTO wsp_constraints(workflow, name, kind, grouping, argument) VALUES
  ('p', 'six hands', 'separation', NULL, NULL), ('p', 'goods', 'separation', NULL, NULL),
  ('p', 'own manager', 'related', NULL, 'manages'),
  ('p', 'two departments', 'separation', 'department', NULL);
INSERT INTO wsp_constraint_steps SELECT 'p', column1, value, key FROM (VALUES
  ('six hands', '["request", "approve", "order", "book", "check", "pay"]'),
  ('goods', '["order", "receive"]'), ('own manager', '["approve", "request"]'),
  ('two departments', '["book", "check"]')), json_each(column2);
INSERT INTO wsp_assignments SELECT 'p', user, 'request', 1 + user * 7919 % ({people} - 1), 'done'
FROM wsp_users WHERE user < {cases};
"""

# The requester's manager may approve, and the next manager may not.
ASKS = """CREATE TABLE asks(id INTEGER PRIMARY KEY, yes_step, yes_user, no_step, no_user);
INSERT INTO asks SELECT case_id, 'approve', (user - 1) / 8, 'approve', (user - 1) / 8 + 1
FROM wsp_assignments"""

CHANGES = {
    "ten past absences each": """INSERT INTO wsp_absences
        SELECT user, date('2015-01-01', (key * 90 + user % 80) || ' days'),
               date('2015-01-06', (key * 90 + user % 80) || ' days')
        FROM wsp_users, json_each('[0,0,0,0,0,0,0,0,0,0]')""",
    "deputies": """INSERT INTO wsp_deputies(user, deputy)
        SELECT user, user * 8 + 2 FROM wsp_user_roles WHERE role = 'manager'""",
    "a flow": """INSERT INTO wsp_nodes VALUES ('p', 'amount', 'exclusive');
        INSERT INTO wsp_flows SELECT 'p', column1, column2 FROM (VALUES ('request', 'approve'),
          ('approve', 'order'), ('order', 'receive'), ('order', 'book'), ('book', 'amount'),
          ('amount', 'check'), ('amount', 'pay'), ('check', 'pay'), ('receive', 'pay'))""",
    # The only controller is a buyer too, and so may not order.
    "a scarce later step": """DELETE FROM wsp_user_roles WHERE role = 'controller';
        INSERT INTO wsp_users VALUES (-1);
        INSERT INTO wsp_user_roles VALUES (-1, 'controller'), (-1, 'buyer');
        UPDATE asks SET no_step = 'order', no_user = -1""",
}


def fill(db: sqlite3.Connection, people: int, variant: str, cases: int = 2000) -> None:
    spec = importlib.util.spec_from_file_location("company", SHARED)
    if SHARED.exists() and spec and spec.loader:
        company = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(company)
        db.execute("BEGIN")
        company.fill(db, people, cases)
        db.execute("COMMIT")
    else:
        db.executescript(OWN_COMPANY.format(people=people, cases=cases))
    db.executescript(f"{ASKS}; {CHANGES.get(variant, '')}")
