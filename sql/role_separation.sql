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

-- Ids are compared by their text, as wspext does: 7, 7.0 and '7' are one.
DROP VIEW IF EXISTS main.ssd_violations;
CREATE VIEW ssd_violations AS
WITH RECURSIVE
  ladder(senior, junior) AS (
    SELECT iif(typeof(senior) = 'real', CAST(senior AS INTEGER), senior) || '',
           iif(typeof(junior) = 'real', CAST(junior AS INTEGER), junior) || ''
    FROM wsp_role_hierarchy),
  limited(name, role) AS (
    SELECT name, iif(typeof(role) = 'real', CAST(role AS INTEGER), role) || '' FROM ssd_roles),
  members(user, person, role) AS (
    SELECT user, iif(typeof(user) = 'real', CAST(user AS INTEGER), user) || '',
           iif(typeof(role) = 'real', CAST(role AS INTEGER), role) || ''
    FROM wsp_user_roles),
  holders(name, role, held) AS (
    SELECT name, role, role FROM limited
    UNION
    SELECT name, role, senior FROM holders JOIN ladder ON junior = held)
SELECT h.name, r.user, group_concat(DISTINCT h.role) AS roles
FROM members AS r JOIN holders AS h ON h.held = r.role
  JOIN ssd_sets AS s ON s.name || '' = h.name || ''
GROUP BY s.name, r.person HAVING count(DISTINCT h.role) >= s.bound;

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
