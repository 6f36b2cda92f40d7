-- A purchase, from request to payment, as the workflow 'purchase'.
SELECT wsp_init() AS tables_created;

INSERT INTO wsp_steps(workflow, step, position) VALUES
  ('purchase', 'request', 1), ('purchase', 'review', 2), ('purchase', 'approve', 3),
  ('purchase', 'order', 4), ('purchase', 'receive', 5), ('purchase', 'pay', 6);

INSERT INTO wsp_users VALUES ('ann'), ('bob'), ('cara'), ('dev'), ('eve');

-- Cara, the finance director, is the only one who may approve.
INSERT INTO wsp_authorizations(workflow, step, user) VALUES
  ('purchase', 'request', 'ann'), ('purchase', 'request', 'bob'),
  ('purchase', 'review', 'bob'), ('purchase', 'review', 'cara'), ('purchase', 'review', 'eve'),
  ('purchase', 'approve', 'cara'),
  ('purchase', 'order', 'dev'), ('purchase', 'order', 'eve'),
  ('purchase', 'receive', 'ann'), ('purchase', 'receive', 'bob'), ('purchase', 'receive', 'dev'),
  ('purchase', 'pay', 'cara'), ('purchase', 'pay', 'eve');

INSERT INTO wsp_constraints(workflow, name, kind, bound) VALUES
  ('purchase', 'six eyes', 'separation', NULL),
  ('purchase', 'requester receives', 'binding', NULL),
  ('purchase', 'payer is independent', 'separation', NULL),
  ('purchase', 'few see the price', 'at_most', 3);

INSERT INTO wsp_constraint_steps(workflow, name, step) VALUES
  ('purchase', 'six eyes', 'request'),
  ('purchase', 'six eyes', 'review'),
  ('purchase', 'six eyes', 'approve'),
  ('purchase', 'requester receives', 'request'),
  ('purchase', 'requester receives', 'receive'),
  ('purchase', 'payer is independent', 'approve'),
  ('purchase', 'payer is independent', 'order'),
  ('purchase', 'payer is independent', 'pay'),
  ('purchase', 'few see the price', 'review'),
  ('purchase', 'few see the price', 'approve'),
  ('purchase', 'few see the price', 'order'),
  ('purchase', 'few see the price', 'pay');
