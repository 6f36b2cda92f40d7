-- Instance 1 of the paper, as the workflow 'wf1'.
SELECT wsp_init() AS tables_created;

INSERT INTO wsp_steps(workflow, step)
VALUES ('wf1', 's1'), ('wf1', 's2'), ('wf1', 's3'), ('wf1', 's4');

INSERT INTO wsp_users VALUES ('u1'), ('u2'), ('u3'), ('u4'), ('u5'), ('u6');

INSERT INTO wsp_authorizations(workflow, step, user) VALUES
  ('wf1', 's1', 'u1'), ('wf1', 's1', 'u2'),
  ('wf1', 's2', 'u2'), ('wf1', 's2', 'u3'),
  ('wf1', 's3', 'u2'), ('wf1', 's3', 'u4'), ('wf1', 's3', 'u5'), ('wf1', 's3', 'u6'),
  ('wf1', 's4', 'u2'), ('wf1', 's4', 'u4'), ('wf1', 's4', 'u5'), ('wf1', 's4', 'u6');

INSERT INTO wsp_constraints(workflow, name, kind) VALUES
  ('wf1', 'c1', '='), ('wf1', 'c2', '!='), ('wf1', 'c3', '!='), ('wf1', 'c4', '!=');

INSERT INTO wsp_constraint_steps(workflow, name, step) VALUES
  ('wf1', 'c1', 's1'), ('wf1', 'c1', 's2'),
  ('wf1', 'c2', 's2'), ('wf1', 'c2', 's3'),
  ('wf1', 'c3', 's3'), ('wf1', 'c3', 's4'),
  ('wf1', 'c4', 's1'), ('wf1', 'c4', 's4');
