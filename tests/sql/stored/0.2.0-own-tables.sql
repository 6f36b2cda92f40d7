PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE wsp_steps(
  workflow, step, position NUMERIC,
  UNIQUE (workflow, step));
INSERT INTO wsp_steps VALUES('w','a',1);
INSERT INTO wsp_steps VALUES('w','b',2);
CREATE TABLE wsp_users(
  user,
  UNIQUE (user) ON CONFLICT IGNORE);
INSERT INTO wsp_users VALUES('ann');
INSERT INTO wsp_users VALUES('bob');
CREATE TABLE wsp_authorizations(
  workflow, step, user, cost NUMERIC,
  UNIQUE (workflow, step, user));
INSERT INTO wsp_authorizations VALUES('w','a','ann',NULL);
INSERT INTO wsp_authorizations VALUES('w','a','bob',NULL);
INSERT INTO wsp_authorizations VALUES('w','b','ann',NULL);
INSERT INTO wsp_authorizations VALUES('w','b','bob',NULL);
CREATE TABLE wsp_constraints(
  workflow, name, kind TEXT, bound NUMERIC, grouping, argument, weight NUMERIC,
  UNIQUE (workflow, name),
  UNIQUE (workflow COLLATE NOCASE, workflow, name));
INSERT INTO wsp_constraints VALUES('w','apart','separation',NULL,NULL,NULL,NULL);
CREATE TABLE wsp_constraint_steps(
  workflow, name, step, position NUMERIC,
  UNIQUE (workflow, name, step, position) ON CONFLICT REPLACE);
INSERT INTO wsp_constraint_steps VALUES('w','apart','a',1);
INSERT INTO wsp_constraint_steps VALUES('w','apart','b',2);
CREATE TABLE wsp_groups(
  grouping, name, user,
  UNIQUE (grouping, name, user) ON CONFLICT REPLACE,
  UNIQUE (grouping, user, name) ON CONFLICT REPLACE);
CREATE TABLE wsp_relations(
  relation, user, other,
  UNIQUE (relation, user, other) ON CONFLICT REPLACE,
  UNIQUE (relation, other, user) ON CONFLICT REPLACE);
CREATE TABLE wsp_user_roles(
  user, role,
  UNIQUE (user, role) ON CONFLICT REPLACE,
  UNIQUE (role, user) ON CONFLICT REPLACE);
CREATE TABLE wsp_step_roles(
  workflow, step, role,
  UNIQUE (workflow, step, role) ON CONFLICT REPLACE);
CREATE TABLE wsp_role_hierarchy(
  senior, junior,
  UNIQUE (senior, junior) ON CONFLICT REPLACE);
CREATE TABLE wsp_denials(
  workflow, step, user,
  UNIQUE (workflow, step, user) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, step, user) ON CONFLICT REPLACE);
CREATE TABLE wsp_absences(
  user, starts, ends,
  UNIQUE (user, starts, ends) ON CONFLICT REPLACE);
CREATE TABLE wsp_delegations(
  user, delegate, starts, ends,
  UNIQUE (user, delegate, starts, ends) ON CONFLICT REPLACE,
  UNIQUE (delegate, user, starts, ends) ON CONFLICT REPLACE);
CREATE TABLE wsp_deputies(
  user, deputy, starts, ends, workflow,
  UNIQUE (user, deputy, starts, ends, workflow) ON CONFLICT REPLACE,
  UNIQUE (deputy, user, starts, ends, workflow) ON CONFLICT REPLACE);
CREATE TABLE wsp_flows(
  workflow, source, target,
  UNIQUE (workflow, source, target) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, source, target) ON CONFLICT REPLACE);
CREATE TABLE wsp_nodes(
  workflow, node, kind TEXT,
  UNIQUE (workflow, node));
CREATE TABLE wsp_labels(
  kind TEXT, id, label, workflow,
  UNIQUE (id, kind, workflow, label) ON CONFLICT REPLACE);
CREATE TABLE wsp_cases(
  workflow, case_id,
  UNIQUE (workflow, case_id) ON CONFLICT IGNORE);
CREATE TABLE wsp_assignments(
  workflow, case_id, step, user, state TEXT DEFAULT 'done',
  UNIQUE (workflow, case_id, step, user, state) ON CONFLICT REPLACE);
INSERT INTO wsp_assignments VALUES('w',1,'a','ann','done');
CREATE TABLE wsp_history(
  workflow, case_id, sequence INTEGER PRIMARY KEY, step, user, state TEXT DEFAULT 'done',
  on_behalf_of,
  UNIQUE (workflow, case_id, sequence));
INSERT INTO wsp_history VALUES('w',2,1,'a','ann','done',NULL);
CREATE TABLE wsp_case_users(
  workflow, case_id, step, user, allowed NUMERIC,
  UNIQUE (workflow, case_id, step, user, allowed) ON CONFLICT REPLACE);
CREATE TABLE wsp_waivers(
  workflow, case_id, name, reason,
  UNIQUE (workflow, case_id, name, reason) ON CONFLICT REPLACE);
CREATE TABLE wsp_decisions(
  workflow, case_id, node, target,
  UNIQUE (workflow, case_id, node, target) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, case_id, node, target) ON CONFLICT REPLACE);
CREATE TABLE wsp_guards(table_name TEXT PRIMARY KEY COLLATE NOCASE, columns, triggers);
INSERT INTO wsp_guards VALUES('wsp_assignments',NULL,3);
INSERT INTO wsp_guards VALUES('wsp_history',NULL,4);
CREATE TRIGGER wsp_guard_insert AFTER INSERT ON wsp_assignments
BEGIN
  SELECT RAISE(ABORT, 'a step that was done cannot be skipped; reopen it first')
  FROM wsp_assignments
  WHERE wsp_internal_state(NEW.state) = 'skipped' AND wsp_internal_state(state) = 'done'
    AND workflow COLLATE BINARY
      IN (wsp_internal_id(NEW.workflow), wsp_internal_id(NEW.workflow) || '')
    AND case_id COLLATE BINARY
      IN (wsp_internal_id(NEW.case_id), wsp_internal_id(NEW.case_id) || '')
    AND wsp_internal_id(step) = wsp_internal_id(NEW.step);
  SELECT wsp_require(NEW.workflow, NEW.case_id, NEW.step, NEW.user)
  WHERE ifnull(wsp_internal_state(NEW.state), '') NOT IN ('skipped', 'reopened');
  -- Claiming, doing or skipping the step ends any earlier claim on it, or repeats its skip.
  DELETE FROM wsp_assignments
  WHERE wsp_internal_state(NEW.state) <> 'reopened'
    AND wsp_internal_state(state) IN ('claimed', 'skipped')
    AND workflow COLLATE BINARY
      IN (wsp_internal_id(NEW.workflow), wsp_internal_id(NEW.workflow) || '')
    AND case_id COLLATE BINARY
      IN (wsp_internal_id(NEW.case_id), wsp_internal_id(NEW.case_id) || '')
    AND wsp_internal_id(step) = wsp_internal_id(NEW.step) AND rowid <> NEW.rowid;
  -- These rows need no right. But they must be sound, and a skip must break no constraint.
  SELECT wsp_internal_fact(NEW.workflow, NEW.case_id, NEW.step, NEW.state)
  WHERE wsp_internal_state(NEW.state) IN ('skipped', 'reopened');
END
;
CREATE TRIGGER wsp_guard_update AFTER UPDATE ON wsp_assignments
WHEN (wsp_internal_id(NEW.workflow), wsp_internal_id(NEW.case_id), wsp_internal_id(NEW.step),
      wsp_internal_id(NEW.user), wsp_internal_state(NEW.state))
  IS NOT (wsp_internal_id(OLD.workflow), wsp_internal_id(OLD.case_id), wsp_internal_id(OLD.step),
          wsp_internal_id(OLD.user), wsp_internal_state(OLD.state))
BEGIN
  SELECT RAISE(ABORT, 'a step that was done cannot be rewritten; it can only be reopened')
  WHERE ifnull(wsp_internal_state(OLD.state), '') NOT IN ('claimed', 'skipped')
    AND (wsp_internal_id(NEW.workflow), wsp_internal_id(NEW.case_id), wsp_internal_id(NEW.step),
         wsp_internal_id(NEW.user), wsp_internal_state(NEW.state))
      IS NOT (wsp_internal_id(OLD.workflow), wsp_internal_id(OLD.case_id),
              wsp_internal_id(OLD.step), wsp_internal_id(OLD.user), 'reopened');
  SELECT CASE WHEN wsp_internal_state(NEW.state) IN ('skipped', 'reopened')
    THEN wsp_internal_fact(NEW.workflow, NEW.case_id, NEW.step, NEW.state)
    ELSE wsp_require(NEW.workflow, NEW.case_id, NEW.step, NEW.user) END;
END;
CREATE TRIGGER "wsp_guard:wsp_assignments:delete" BEFORE DELETE ON "wsp_assignments"
WHEN (ifnull(OLD.user, '') <> '' AND wsp_internal_state(OLD.state) IN ('done', 'reopened'))
BEGIN
  SELECT RAISE(ABORT, 'A step that is done cannot be deleted.');
END;
CREATE TRIGGER wsp_guard_history_append BEFORE INSERT ON wsp_history
WHEN NEW.sequence <> -1
BEGIN
  SELECT RAISE(ABORT, 'that sequence is taken; leave it out to append')
  FROM wsp_history WHERE sequence = NEW.sequence;
END;
CREATE TRIGGER wsp_guard_history_insert AFTER INSERT ON wsp_history
BEGIN
  SELECT RAISE(ABORT, 'a row can only be added at the end of its case; leave the sequence out')
  FROM wsp_history
  WHERE workflow IN (wsp_internal_id(NEW.workflow), wsp_internal_id(NEW.workflow) || '')
    AND case_id IN (wsp_internal_id(NEW.case_id), wsp_internal_id(NEW.case_id) || '')
    AND sequence > NEW.sequence;
  SELECT RAISE(ABORT, 'a step that was once done cannot be skipped; separations would forget who did it')
  FROM wsp_history
  WHERE wsp_internal_state(NEW.state) = 'skipped' AND wsp_internal_state(state) = 'done'
    AND workflow IN (wsp_internal_id(NEW.workflow), wsp_internal_id(NEW.workflow) || '')
    AND case_id IN (wsp_internal_id(NEW.case_id), wsp_internal_id(NEW.case_id) || '')
    AND wsp_internal_id(step) = wsp_internal_id(NEW.step);
  -- Some rows need no right. But they must be sound, and a skip must break no constraint.
  SELECT CASE WHEN wsp_internal_state(NEW.state) IN ('done', 'claimed')
    THEN wsp_require(NEW.workflow, NEW.case_id, NEW.step, NEW.user,
                     json_object('before', NEW.sequence, 'on_behalf_of', NEW.on_behalf_of))
    ELSE wsp_internal_fact(NEW.workflow, NEW.case_id, NEW.step, NEW.state) END;
END
;
CREATE TRIGGER wsp_guard_history_update BEFORE UPDATE ON wsp_history
BEGIN
  SELECT RAISE(ABORT, 'a history cannot be rewritten; add a released or reopened row');
END;
CREATE TRIGGER "wsp_guard:wsp_history:delete" BEFORE DELETE ON "wsp_history"
WHEN (ifnull(OLD.user, '') <> '' AND wsp_internal_state(OLD.state) IN ('done', 'reopened'))
BEGIN
  SELECT RAISE(ABORT, 'A step that is done cannot be deleted.');
END;
COMMIT;
