-- After tests/terms.sql: sizes, a personal maximum and a minimum, with a case that breaks both.
ALTER TABLE wsp_users ADD COLUMN hours;
UPDATE wsp_users SET hours = 10 WHERE user = 'ann';
INSERT INTO wsp_steps(workflow, step) VALUES ('shifts', 'early'), ('shifts', 'late'), ('shifts', 'night');
INSERT INTO wsp_step_terms(workflow, step, size) VALUES ('shifts', 'early', 7.5), ('shifts', 'late', 4), ('shifts', 'night', 12);
INSERT INTO wsp_authorizations(workflow, step, user, cost)
SELECT workflow, step, user, length(step) * unicode(user) % 7 FROM wsp_steps, wsp_users
WHERE workflow = 'shifts' AND user IN ('ann', 'bob', 'dev');
INSERT INTO wsp_constraints(workflow, name, kind, bound, argument) VALUES
  ('shifts', 'contract', 'max_load', 16, 'user.hours'), ('shifts', 'fair', 'min_load', 4, NULL);
INSERT INTO wsp_constraint_steps(workflow, name, step)
SELECT workflow, name, step FROM wsp_constraints JOIN wsp_steps USING (workflow) WHERE workflow = 'shifts';
INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('shifts', 1, 'early', 'ann'), ('shifts', 1, 'late', 'ann');
