PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE wsp_steps(
  workflow, step, position NUMERIC,
  UNIQUE (workflow, step));
INSERT INTO wsp_steps VALUES('purchase','request',1);
INSERT INTO wsp_steps VALUES('purchase','review',2);
INSERT INTO wsp_steps VALUES('purchase','approve',3);
INSERT INTO wsp_steps VALUES('purchase','order',4);
INSERT INTO wsp_steps VALUES('purchase','receive',5);
INSERT INTO wsp_steps VALUES('purchase','pay',6);
CREATE TABLE wsp_users(
  user,
  UNIQUE (user) ON CONFLICT IGNORE);
INSERT INTO wsp_users VALUES('ann');
INSERT INTO wsp_users VALUES('bob');
INSERT INTO wsp_users VALUES('cara');
INSERT INTO wsp_users VALUES('dev');
INSERT INTO wsp_users VALUES('eve');
CREATE TABLE wsp_authorizations(
  workflow, step, user, cost NUMERIC,
  UNIQUE (workflow, step, user));
INSERT INTO wsp_authorizations VALUES('purchase','request','ann',3);
INSERT INTO wsp_authorizations VALUES('purchase','request','bob',3);
INSERT INTO wsp_authorizations VALUES('purchase','review','bob',NULL);
INSERT INTO wsp_authorizations VALUES('purchase','review','cara',NULL);
INSERT INTO wsp_authorizations VALUES('purchase','review','eve',NULL);
INSERT INTO wsp_authorizations VALUES('purchase','approve','cara',NULL);
INSERT INTO wsp_authorizations VALUES('purchase','order','dev',NULL);
INSERT INTO wsp_authorizations VALUES('purchase','order','eve',NULL);
INSERT INTO wsp_authorizations VALUES('purchase','receive','ann',3);
INSERT INTO wsp_authorizations VALUES('purchase','receive','bob',3);
INSERT INTO wsp_authorizations VALUES('purchase','receive','dev',3);
INSERT INTO wsp_authorizations VALUES('purchase','pay','cara',NULL);
INSERT INTO wsp_authorizations VALUES('purchase','pay','eve',NULL);
CREATE TABLE wsp_constraints(
  workflow, name, kind TEXT, bound NUMERIC, grouping, argument, weight NUMERIC,
  UNIQUE (workflow, name),
  UNIQUE (workflow COLLATE NOCASE, workflow, name));
INSERT INTO wsp_constraints VALUES('purchase','six eyes','separation',NULL,NULL,NULL,NULL);
INSERT INTO wsp_constraints VALUES('purchase','requester receives','binding',NULL,NULL,NULL,NULL);
INSERT INTO wsp_constraints VALUES('purchase','payer is independent','separation',NULL,NULL,NULL,NULL);
INSERT INTO wsp_constraints VALUES('purchase','few see the price','at_most',3,NULL,NULL,NULL);
INSERT INTO wsp_constraints VALUES('purchase','two sites','separation',NULL,'site',NULL,NULL);
INSERT INTO wsp_constraints VALUES('purchase','one site','binding',NULL,'site',NULL,NULL);
INSERT INTO wsp_constraints VALUES('purchase','both sites','exactly',2,'site',NULL,NULL);
INSERT INTO wsp_constraints VALUES('purchase','senior','related',NULL,NULL,'above',NULL);
INSERT INTO wsp_constraints VALUES('purchase','no kin','unrelated',NULL,NULL,'family',NULL);
INSERT INTO wsp_constraints VALUES('purchase','shape','patterns',NULL,NULL,'[[1,2,2],[1,2,3]]',NULL);
INSERT INTO wsp_constraints VALUES('purchase','share','max_load',1,NULL,NULL,2.5);
INSERT INTO wsp_constraints VALUES('purchase','many','at_least',2,NULL,NULL,NULL);
CREATE TABLE wsp_constraint_steps(
  workflow, name, step, position NUMERIC,
  UNIQUE (workflow, name, step, position) ON CONFLICT REPLACE);
INSERT INTO wsp_constraint_steps VALUES('purchase','six eyes','request',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','six eyes','review',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','six eyes','approve',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','requester receives','request',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','requester receives','receive',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','payer is independent','approve',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','payer is independent','order',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','payer is independent','pay',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','few see the price','review',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','few see the price','approve',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','few see the price','order',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','few see the price','pay',NULL);
INSERT INTO wsp_constraint_steps VALUES('purchase','two sites','request',0);
INSERT INTO wsp_constraint_steps VALUES('purchase','two sites','approve',1);
INSERT INTO wsp_constraint_steps VALUES('purchase','one site','request',0);
INSERT INTO wsp_constraint_steps VALUES('purchase','one site','pay',1);
INSERT INTO wsp_constraint_steps VALUES('purchase','both sites','review',0);
INSERT INTO wsp_constraint_steps VALUES('purchase','both sites','approve',1);
INSERT INTO wsp_constraint_steps VALUES('purchase','both sites','order',2);
INSERT INTO wsp_constraint_steps VALUES('purchase','senior','approve',0);
INSERT INTO wsp_constraint_steps VALUES('purchase','senior','request',1);
INSERT INTO wsp_constraint_steps VALUES('purchase','no kin','request',0);
INSERT INTO wsp_constraint_steps VALUES('purchase','no kin','review',1);
INSERT INTO wsp_constraint_steps VALUES('purchase','shape','order',0);
INSERT INTO wsp_constraint_steps VALUES('purchase','shape','review',1);
INSERT INTO wsp_constraint_steps VALUES('purchase','shape','pay',2);
INSERT INTO wsp_constraint_steps VALUES('purchase','share','review',0);
INSERT INTO wsp_constraint_steps VALUES('purchase','share','pay',1);
INSERT INTO wsp_constraint_steps VALUES('purchase','many','order',0);
INSERT INTO wsp_constraint_steps VALUES('purchase','many','receive',1);
INSERT INTO wsp_constraint_steps VALUES('purchase','many','pay',2);
CREATE TABLE wsp_groups(
  grouping, name, user,
  UNIQUE (grouping, name, user) ON CONFLICT REPLACE);
INSERT INTO wsp_groups VALUES('site','north','ann');
INSERT INTO wsp_groups VALUES('site','north','bob');
INSERT INTO wsp_groups VALUES('site','south','cara');
INSERT INTO wsp_groups VALUES('site','south','dev');
INSERT INTO wsp_groups VALUES('site','north','eve');
INSERT INTO wsp_groups VALUES('site','north','gone');
CREATE TABLE wsp_relations(
  relation, user, other,
  UNIQUE (relation, user, other) ON CONFLICT REPLACE);
INSERT INTO wsp_relations VALUES('above','cara','ann');
INSERT INTO wsp_relations VALUES('above','cara','bob');
INSERT INTO wsp_relations VALUES('above','cara','gone');
INSERT INTO wsp_relations VALUES('family','bob','eve');
CREATE TABLE wsp_user_roles(
  user, role,
  UNIQUE (user, role) ON CONFLICT REPLACE);
INSERT INTO wsp_user_roles VALUES('dev','lead');
INSERT INTO wsp_user_roles VALUES('ann','clerk');
CREATE TABLE wsp_step_roles(
  workflow, step, role,
  UNIQUE (workflow, step, role) ON CONFLICT REPLACE);
INSERT INTO wsp_step_roles VALUES('purchase','request','clerk');
CREATE TABLE wsp_role_hierarchy(
  senior, junior,
  UNIQUE (senior, junior) ON CONFLICT REPLACE);
INSERT INTO wsp_role_hierarchy VALUES('lead','clerk');
CREATE TABLE wsp_denials(
  workflow, step, user,
  UNIQUE (workflow, step, user) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, step, user) ON CONFLICT REPLACE);
INSERT INTO wsp_denials VALUES('purchase','request','dev');
CREATE TABLE wsp_absences(
  user, starts, ends,
  UNIQUE (user, starts, ends) ON CONFLICT REPLACE);
INSERT INTO wsp_absences VALUES('cara','2001-01-01','2001-01-31');
CREATE TABLE wsp_delegations(
  user, delegate, starts, ends,
  UNIQUE (user, delegate, starts, ends) ON CONFLICT REPLACE);
INSERT INTO wsp_delegations VALUES('eve','dev','2001-01-01T09:00+0100',NULL);
CREATE TABLE wsp_cases(
  workflow, case_id,
  UNIQUE (workflow, case_id) ON CONFLICT IGNORE);
INSERT INTO wsp_cases VALUES('purchase',1);
INSERT INTO wsp_cases VALUES('purchase',2);
INSERT INTO wsp_cases VALUES('purchase','three');
CREATE TABLE wsp_assignments(
  workflow, case_id, step, user, state TEXT DEFAULT 'done',
  UNIQUE (workflow, case_id, step, user, state) ON CONFLICT REPLACE);
INSERT INTO wsp_assignments VALUES('purchase',1,'request','ann','done');
INSERT INTO wsp_assignments VALUES('purchase',1,'order','dev','claimed');
INSERT INTO wsp_assignments VALUES('purchase',1,'review','bob','reopened');
INSERT INTO wsp_assignments VALUES('purchase',2,'request','gone','done');
INSERT INTO wsp_assignments VALUES('purchase',2,'pay',NULL,'skipped');
INSERT INTO wsp_assignments VALUES('purchase','three','review','stranger','done');
INSERT INTO wsp_assignments VALUES('purchase','three','approve','stranger','done');
CREATE TABLE wsp_case_users(
  workflow, case_id, step, user, allowed NUMERIC,
  UNIQUE (workflow, case_id, step, user, allowed) ON CONFLICT REPLACE);
INSERT INTO wsp_case_users VALUES('purchase',1,'review','ann',1);
INSERT INTO wsp_case_users VALUES('purchase',1,'pay','cara',0);
CREATE TRIGGER wsp_guard_insert AFTER INSERT ON wsp_assignments
BEGIN
  SELECT CASE WHEN lower(trim(NEW.state)) IN ('skipped', 'reopened')
    -- These are facts and need no right. Asking anyway raises any fault in the row.
    THEN wsp_can_assign(NEW.workflow, NEW.case_id, NEW.step, ifnull(NEW.user, '-'))
    ELSE wsp_require(NEW.workflow, NEW.case_id, NEW.step, NEW.user) END;
  SELECT RAISE(ABORT, 'a step that was done cannot be skipped; reopen it first')
  FROM wsp_assignments
  WHERE lower(trim(NEW.state)) = 'skipped'
    AND workflow = NEW.workflow AND case_id = NEW.case_id AND step = NEW.step
    AND lower(trim(ifnull(state, ''))) IN ('done', '');
  -- Claiming, doing or skipping the step ends any earlier claim on it.
  DELETE FROM wsp_assignments
  WHERE workflow = NEW.workflow AND case_id = NEW.case_id AND step = NEW.step
    AND lower(trim(state)) = 'claimed' AND rowid <> NEW.rowid
    AND lower(trim(ifnull(NEW.state, ''))) <> 'reopened';
END
;
CREATE TRIGGER wsp_guard_update AFTER UPDATE ON wsp_assignments
BEGIN
  SELECT RAISE(ABORT, 'a step that was done cannot be rewritten; it can only be reopened')
  WHERE lower(trim(ifnull(OLD.state, ''))) NOT IN ('claimed', 'skipped')
    AND ((NEW.workflow, NEW.case_id, NEW.step, NEW.user)
           IS NOT (OLD.workflow, OLD.case_id, OLD.step, OLD.user)
         OR (NEW.state IS NOT OLD.state AND lower(trim(NEW.state)) IS NOT 'reopened'));
  SELECT CASE WHEN lower(trim(NEW.state)) IN ('skipped', 'reopened')
    THEN wsp_can_assign(NEW.workflow, NEW.case_id, NEW.step, ifnull(NEW.user, '-'))
    ELSE wsp_require(NEW.workflow, NEW.case_id, NEW.step, NEW.user) END
  WHERE (NEW.workflow, NEW.case_id, NEW.step, NEW.user, NEW.state)
    IS NOT (OLD.workflow, OLD.case_id, OLD.step, OLD.user, OLD.state);
END;
COMMIT;
