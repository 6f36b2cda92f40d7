-- After tests/everything.sql: a case with an ordered history, deputies, an absence and a waiver.
INSERT INTO wsp_constraints VALUES
  ('purchase', 'author', 'same_owner', NULL, NULL, NULL, NULL),
  ('purchase', 'afresh', 'forget', NULL, NULL, 'six eyes', NULL);
INSERT INTO wsp_constraint_steps VALUES
  ('purchase', 'author', 'request', NULL), ('purchase', 'afresh', 'review', NULL);
INSERT INTO wsp_deputies VALUES
  ('cara', 'dev', '2002-01-01', '2002-12-31', NULL), ('ann', 'bob', '2002-01-01', '2002-12-31', 'purchase');
INSERT INTO wsp_absences VALUES ('cara', '2002-06-01', 1041292800), ('dev', '2002-08-01', '2002-08-31');
INSERT INTO wsp_cases VALUES ('purchase', 4);
INSERT INTO wsp_history(workflow, case_id, step, user, state, on_behalf_of) VALUES
  ('purchase', 4, 'request', 'bob', 'done', 'ann'), ('purchase', 4, 'request', NULL, 'reopened', NULL),
  ('purchase', 4, 'review', 'bob', 'claimed', NULL), ('purchase', 4, 'review', NULL, 'released', NULL);
INSERT INTO wsp_waivers VALUES ('purchase', 4, 'two sites', 'agreed');
