-- After tests/branches.sql: terms, conditions and facts, with a case in each of the new states.
ALTER TABLE wsp_cases ADD COLUMN amount;
ALTER TABLE wsp_users ADD COLUMN most;
UPDATE wsp_users SET most = 1000 * length(user) + 0.5 WHERE user <> 'bob';
INSERT INTO wsp_steps(workflow, step, position)
SELECT 'grant', value, key FROM json_each('["ask","sign","owners","pay"]');
INSERT INTO wsp_step_terms(workflow, step, anyone, opens, needs, rejections, condition, final) VALUES
  ('grant', 'ask', 1, 1, NULL, NULL, NULL, NULL), ('grant', 'sign', 1, NULL, 2, 2, 'amount > 100', NULL),
  ('grant', 'owners', NULL, NULL, 'all', NULL, NULL, NULL), ('grant', 'pay', 1, NULL, NULL, NULL, NULL, 1);
INSERT INTO wsp_constraints(workflow, name, kind, argument) VALUES
  ('grant', 'apart', 'separation', NULL), ('grant', 'within', 'limit', 'amount <= user.most'),
  ('grant', 'cashier', 'qualified', 'user IN (''dev'', ''eve'') OR NOT amount');
INSERT INTO wsp_constraint_steps(workflow, name, step) VALUES
  ('grant', 'apart', 'ask'), ('grant', 'apart', 'sign'), ('grant', 'within', 'sign'), ('grant', 'cashier', 'pay');
INSERT INTO wsp_nodes VALUES ('grant', 'size', 'exclusive');
INSERT INTO wsp_flows VALUES
  ('grant', 'ask', 'sign'), ('grant', 'sign', 'size'), ('grant', 'size', 'owners'),
  ('grant', 'owners', 'pay'), ('grant', 'size', 'pay');
INSERT INTO wsp_flow_conditions VALUES ('grant', 'size', 'owners', 'amount >= 2000'), ('grant', 'size', 'pay', 'otherwise');
INSERT INTO wsp_cases VALUES ('grant', 1, 2500), ('grant', 2, 50), ('grant', 3, NULL), ('grant', 4, 9000);
INSERT INTO wsp_case_users VALUES ('grant', 1, 'owners', 'bob', 1), ('grant', 1, 'owners', 'cara', 1);
INSERT INTO wsp_history(workflow, case_id, step, user, state) VALUES
  ('grant', 1, 'ask', 'bob', 'done'), ('grant', 1, 'sign', 'dev', 'returned'), ('grant', 1, 'ask', 'bob', 'done'),
  ('grant', 1, NULL, NULL, 'changed'), ('grant', 1, 'sign', 'ann', 'done'), ('grant', 1, 'sign', 'dev', 'done'),
  ('grant', 1, 'sign', 'dev', 'reopened'), ('grant', 1, 'sign', 'dev', 'rejected'),
  ('grant', 2, 'ask', 'ann', 'done'), ('grant', 2, 'pay', 'eve', 'rejected'),
  ('grant', 3, 'ask', 'ann', 'done'), ('grant', 3, NULL, 'ann', 'cancelled'), ('grant', 4, 'ask', 'ann', 'done');
