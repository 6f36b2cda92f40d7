-- After examples/purchase.sql: with tests/rework.sql, a row in every table and a constraint of every kind.
INSERT INTO wsp_groups VALUES
  ('site', 'north', 'ann'), ('site', 'north', 'bob'), ('site', 'south', 'cara'),
  ('site', 'south', 'dev'), ('site', 'north', 'eve'), ('site', 'north', 'gone');
INSERT INTO wsp_relations VALUES
  ('above', 'cara', 'ann'), ('above', 'cara', 'bob'), ('above', 'cara', 'gone'),
  ('family', 'bob', 'eve');
INSERT INTO wsp_constraints VALUES
  ('purchase', 'two sites', 'separation', NULL, 'site', NULL, NULL),
  ('purchase', 'one site', 'binding', NULL, 'site', NULL, NULL),
  ('purchase', 'both sites', 'exactly', 2, 'site', NULL, NULL),
  ('purchase', 'senior', 'related', NULL, NULL, 'above', NULL),
  ('purchase', 'no kin', 'unrelated', NULL, NULL, 'family', NULL),
  ('purchase', 'shape', 'patterns', NULL, NULL, '[[1,2,2],[1,2,3]]', NULL),
  ('purchase', 'share', 'max_load', 1, NULL, NULL, 2.5),
  ('purchase', 'many', 'at_least', 2, NULL, NULL, NULL);
INSERT INTO wsp_constraint_steps
SELECT 'purchase', column1, value, key FROM (VALUES
  ('two sites', '["request","approve"]'), ('one site', '["request","pay"]'),
  ('both sites', '["review","approve","order"]'), ('senior', '["approve","request"]'),
  ('no kin', '["request","review"]'), ('shape', '["order","review","pay"]'),
  ('share', '["review","pay"]'), ('many', '["order","receive","pay"]')), json_each(column2);
UPDATE wsp_authorizations SET cost = length(user) WHERE step IN ('request', 'receive');
INSERT INTO wsp_user_roles VALUES ('dev', 'lead'), ('ann', 'clerk');
INSERT INTO wsp_role_hierarchy VALUES ('lead', 'clerk');
INSERT INTO wsp_step_roles VALUES ('purchase', 'request', 'clerk');
INSERT INTO wsp_denials VALUES ('purchase', 'request', 'dev');
INSERT INTO wsp_absences VALUES ('cara', '2001-01-01', '2001-01-31');
INSERT INTO wsp_delegations VALUES ('eve', 'dev', '2001-01-01T09:00+0100', NULL);
INSERT INTO wsp_cases VALUES ('purchase', 1), ('purchase', 2), ('purchase', 'three');
INSERT INTO wsp_assignments VALUES
  ('purchase', 1, 'request', 'ann', 'done'), ('purchase', 1, 'order', 'dev', 'claimed'),
  ('purchase', 1, 'review', 'bob', 'reopened'),
  ('purchase', 2, 'request', 'gone', 'done'), ('purchase', 2, 'pay', NULL, 'skipped'),
  ('purchase', 'three', 'review', 'stranger', 'done'), ('purchase', 'three', 'approve', 'stranger', 'done');
INSERT INTO wsp_case_users VALUES ('purchase', 1, 'review', 'ann', 1), ('purchase', 1, 'pay', 'cara', 0);
