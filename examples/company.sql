-- A small company and a contract workflow with no rules yet. docs/recipes.md adds them.

CREATE TABLE staff(name TEXT PRIMARY KEY, department TEXT, manager TEXT);
CREATE TABLE family(one TEXT, other TEXT);
INSERT INTO staff VALUES
  ('ada', 'board', NULL), ('ben', 'sales', 'ada'), ('cho', 'sales', 'ben'),
  ('dan', 'sales', 'ben'), ('eli', 'legal', 'ada'), ('fay', 'legal', 'eli');

CREATE VIEW wsp_users AS SELECT name AS user FROM staff;
CREATE VIEW wsp_groups AS
  SELECT 'department' AS grouping, department AS name, name AS user FROM staff;
CREATE VIEW wsp_relations(relation, user, other) AS
  WITH RECURSIVE above(senior, junior) AS (
    SELECT manager, name FROM staff WHERE manager NOT NULL
    UNION
    SELECT senior, name FROM above JOIN staff ON manager = junior)
  SELECT 'manages', manager, name FROM staff WHERE manager NOT NULL
  UNION ALL SELECT 'above', senior, junior FROM above
  UNION ALL SELECT 'family', one, other FROM family
  UNION ALL SELECT 'family', other, one FROM family
  UNION ALL SELECT 'family', NULL, NULL;

SELECT wsp_init() AS tables_created;
INSERT INTO wsp_steps VALUES
  ('contract', 'draft', 1), ('contract', 'review', 2), ('contract', 'approve 1', 3),
  ('contract', 'approve 2', 4), ('contract', 'sign', 5);
INSERT INTO wsp_authorizations(workflow, step, user)
SELECT workflow, step, user FROM wsp_steps, wsp_users;

CREATE TEMP VIEW may AS
  SELECT step, group_concat(user, ' ') AS users
  FROM wsp_candidates('contract', '{"fix":{"draft":"cho"}}') GROUP BY step;
