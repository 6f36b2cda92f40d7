-- After tests/rework.sql: a workflow with a node of every kind, a loop, and a case at risk.
INSERT INTO wsp_steps(workflow, step) SELECT 'trip', value FROM json_each('["ask","rail","air","book","note"]');
INSERT INTO wsp_authorizations(workflow, step, user) VALUES
  ('trip', 'ask', 'ann'), ('trip', 'ask', 'bob'), ('trip', 'rail', 'ann'), ('trip', 'air', 'bob'),
  ('trip', 'air', 'cara'), ('trip', 'book', 'ann'), ('trip', 'book', 'cara'), ('trip', 'note', 'eve');
INSERT INTO wsp_constraints(workflow, name, kind) VALUES
  ('trip', 'apart', 'separation'), ('trip', 'along', 'binding');
INSERT INTO wsp_constraint_steps(workflow, name, step) VALUES
  ('trip', 'apart', 'ask'), ('trip', 'apart', 'rail'), ('trip', 'apart', 'air'),
  ('trip', 'along', 'rail'), ('trip', 'along', 'air'), ('trip', 'along', 'book');
INSERT INTO wsp_nodes VALUES
  ('trip', 'fine', 'exclusive'), ('trip', 'how', 'exclusive'), ('trip', 'stop', 'terminate'),
  ('trip', 'split', 'parallel'), ('trip', 'some', 'inclusive'), ('trip', 'mail', 'automatic');
INSERT INTO wsp_flows
SELECT 'trip', column1, value FROM (VALUES
  (NULL, '["ask"]'), ('ask', '["fine"]'), ('fine', '["ask","how","stop"]'), ('how', '["rail","air"]'),
  ('rail', '["book"]'), ('air', '["book"]'), ('book', '["split"]'), ('split', '["some"]'),
  ('some', '["note","mail"]')), json_each(column2);
INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('trip', 1, 'ask', 'ann'), ('trip', 2, 'ask', 'bob');
INSERT INTO wsp_decisions VALUES ('trip', 1, 'fine', 'how'), ('trip', 2, 'some', 'note');
INSERT INTO wsp_labels VALUES ('step', 'book', 'Book the trip', 'trip'), ('user', 'gone', 'A leaver', NULL);
