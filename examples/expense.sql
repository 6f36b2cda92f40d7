-- An expense claim, for docs/histories.md: submit, approval by the submitter's own manager, payment.

SELECT wsp_init();

INSERT INTO wsp_users VALUES ('ann'), ('bob'), ('dora'), ('max'), ('mia'), ('pat');
INSERT INTO wsp_relations VALUES ('manages', 'max', 'ann'), ('manages', 'mia', 'bob');

INSERT INTO wsp_steps VALUES ('expense', 'submit', 1), ('expense', 'approve', 2), ('expense', 'pay', 3);
INSERT INTO wsp_authorizations(workflow, step, user) VALUES
  ('expense', 'submit', 'ann'), ('expense', 'submit', 'bob'),
  ('expense', 'approve', 'max'), ('expense', 'approve', 'mia'),
  ('expense', 'pay', 'pat');

INSERT INTO wsp_constraints(workflow, name, kind, argument) VALUES
  ('expense', 'four eyes', 'separation', NULL), ('expense', 'own manager', 'related', 'manages');
INSERT INTO wsp_constraint_steps VALUES
  ('expense', 'four eyes', 'submit', NULL), ('expense', 'four eyes', 'approve', NULL),
  ('expense', 'own manager', 'approve', 1), ('expense', 'own manager', 'submit', 2);
