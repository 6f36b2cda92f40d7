-- Static separation of duty, as in ANSI RBAC: nobody may be authorized for `bound` or more of the
-- roles in a set, whether by holding them or by holding a senior role. This needs no extension.
--   INSERT INTO ssd_sets VALUES ('buy or pay', 2);
--   INSERT INTO ssd_roles VALUES ('buy or pay', 'buyer'), ('buy or pay', 'cashier');

CREATE TABLE IF NOT EXISTS ssd_sets(
  name PRIMARY KEY NOT NULL,
  bound INTEGER NOT NULL CHECK (typeof(bound) = 'integer' AND bound >= 2));

CREATE TABLE IF NOT EXISTS ssd_roles(
  name NOT NULL REFERENCES ssd_sets, role NOT NULL,
  PRIMARY KEY (name, role));

CREATE VIEW IF NOT EXISTS ssd_violations AS
WITH RECURSIVE holders(name, role, held) AS (
  SELECT name, role, role FROM ssd_roles
  UNION
  SELECT name, role, senior FROM holders JOIN wsp_role_hierarchy ON junior = held)
SELECT h.name, r.user, group_concat(DISTINCT h.role) AS roles
FROM holders AS h JOIN wsp_user_roles AS r ON r.role = h.held JOIN ssd_sets AS s USING (name)
GROUP BY h.name, r.user HAVING count(DISTINCT h.role) >= s.bound;

CREATE TRIGGER IF NOT EXISTS ssd_user_roles_insert AFTER INSERT ON wsp_user_roles
BEGIN SELECT RAISE(ABORT, 'this would break a separation of roles') FROM ssd_violations; END;

CREATE TRIGGER IF NOT EXISTS ssd_user_roles_update AFTER UPDATE ON wsp_user_roles
BEGIN SELECT RAISE(ABORT, 'this would break a separation of roles') FROM ssd_violations; END;

CREATE TRIGGER IF NOT EXISTS ssd_role_hierarchy_insert AFTER INSERT ON wsp_role_hierarchy
BEGIN SELECT RAISE(ABORT, 'this would break a separation of roles') FROM ssd_violations; END;

CREATE TRIGGER IF NOT EXISTS ssd_role_hierarchy_update AFTER UPDATE ON wsp_role_hierarchy
BEGIN SELECT RAISE(ABORT, 'this would break a separation of roles') FROM ssd_violations; END;

CREATE TRIGGER IF NOT EXISTS ssd_sets_insert AFTER INSERT ON ssd_sets
BEGIN SELECT RAISE(ABORT, 'this would break a separation of roles') FROM ssd_violations; END;

CREATE TRIGGER IF NOT EXISTS ssd_sets_update AFTER UPDATE ON ssd_sets
BEGIN SELECT RAISE(ABORT, 'this would break a separation of roles') FROM ssd_violations; END;

CREATE TRIGGER IF NOT EXISTS ssd_roles_insert AFTER INSERT ON ssd_roles
BEGIN SELECT RAISE(ABORT, 'this would break a separation of roles') FROM ssd_violations; END;

CREATE TRIGGER IF NOT EXISTS ssd_roles_update AFTER UPDATE ON ssd_roles
BEGIN SELECT RAISE(ABORT, 'this would break a separation of roles') FROM ssd_violations; END;
