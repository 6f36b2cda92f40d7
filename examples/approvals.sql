-- The purchase of docs/flows.md as that page leaves it: approvals in a row, a branch by amount, and a
-- loop for rework. Run sql/guard_history.sql after it to refuse what is not allowed.

CREATE TABLE requests(id INTEGER PRIMARY KEY, amount, verdict);

CREATE VIEW wsp_decisions AS
SELECT 'buy' AS workflow, id AS case_id, 'amount' AS node,
       iif(amount > 1000, 'director', 'finance') AS target
FROM requests
UNION ALL
SELECT 'buy', id, 'verdict', CASE verdict WHEN 'yes' THEN 'pay' WHEN 'no' THEN 'ask' END
FROM requests;

SELECT wsp_init();

INSERT INTO wsp_steps VALUES
  ('buy', 'ask', 1), ('buy', 'lead', 2), ('buy', 'director', 3), ('buy', 'finance', 4),
  ('buy', 'pay', 5);
INSERT INTO wsp_users VALUES ('ann'), ('dee'), ('fay'), ('lou'), ('pat');
INSERT INTO wsp_authorizations(workflow, step, user) VALUES
  ('buy', 'ask', 'ann'), ('buy', 'ask', 'lou'), ('buy', 'lead', 'lou'), ('buy', 'lead', 'dee'),
  ('buy', 'director', 'dee'), ('buy', 'finance', 'fay'), ('buy', 'pay', 'pat');
INSERT INTO wsp_constraints(workflow, name, kind) VALUES ('buy', 'all different', 'separation');
INSERT INTO wsp_constraint_steps(workflow, name, step)
SELECT 'buy', 'all different', step FROM wsp_steps;

INSERT INTO wsp_nodes VALUES ('buy', 'amount', 'exclusive'), ('buy', 'verdict', 'exclusive');
INSERT INTO wsp_flows VALUES
  ('buy', NULL, 'ask'), ('buy', 'ask', 'lead'), ('buy', 'lead', 'amount'),
  ('buy', 'amount', 'director'), ('buy', 'director', 'finance'), ('buy', 'amount', 'finance'),
  ('buy', 'finance', 'verdict'), ('buy', 'verdict', 'pay'), ('buy', 'verdict', 'ask');
