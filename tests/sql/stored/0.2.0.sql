PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE tasks(invoice, step, owner, finished);
INSERT INTO tasks VALUES(1,'record','Ana',1);
CREATE TABLE wsp_steps(
  workflow, step, position NUMERIC,
  UNIQUE (workflow, step));
INSERT INTO wsp_steps VALUES('invoice','record',1);
INSERT INTO wsp_steps VALUES('invoice','approve',2);
INSERT INTO wsp_steps VALUES('invoice','sign',3);
INSERT INTO wsp_steps VALUES('invoice','check',4);
INSERT INTO wsp_steps VALUES('invoice','pay',5);
CREATE TABLE wsp_users(
  user,
  UNIQUE (user) ON CONFLICT IGNORE);
INSERT INTO wsp_users VALUES('Ana');
INSERT INTO wsp_users VALUES('Björn');
INSERT INTO wsp_users VALUES('Chloé');
INSERT INTO wsp_users VALUES('Dev');
INSERT INTO wsp_users VALUES('Emre');
INSERT INTO wsp_users VALUES('Fatima');
CREATE TABLE wsp_authorizations(
  workflow, step, user, cost NUMERIC,
  UNIQUE (workflow, step, user));
INSERT INTO wsp_authorizations VALUES('invoice','record','Ana',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','record','Björn',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','approve','Björn',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','approve','Chloé',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','sign','Chloé',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','check','Dev',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','pay','Dev',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','check','Emre',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','pay','Emre',NULL);
INSERT INTO wsp_authorizations VALUES('invoice','check','Fatima',NULL);
CREATE TABLE wsp_constraints(
  workflow, name, kind TEXT, bound NUMERIC, grouping, argument, weight NUMERIC,
  UNIQUE (workflow, name),
  UNIQUE (workflow COLLATE NOCASE, workflow, name));
INSERT INTO wsp_constraints VALUES('invoice','six eyes','separation',NULL,NULL,NULL,NULL);
INSERT INTO wsp_constraints VALUES('invoice','four eyes','separation',NULL,NULL,NULL,NULL);
INSERT INTO wsp_constraints VALUES('invoice','same clerk','same_owner',NULL,NULL,NULL,NULL);
CREATE TABLE wsp_constraint_steps(
  workflow, name, step, position NUMERIC,
  UNIQUE (workflow, name, step, position) ON CONFLICT REPLACE);
INSERT INTO wsp_constraint_steps VALUES('invoice','six eyes','record',1);
INSERT INTO wsp_constraint_steps VALUES('invoice','six eyes','approve',2);
INSERT INTO wsp_constraint_steps VALUES('invoice','six eyes','sign',3);
INSERT INTO wsp_constraint_steps VALUES('invoice','four eyes','check',1);
INSERT INTO wsp_constraint_steps VALUES('invoice','four eyes','pay',2);
INSERT INTO wsp_constraint_steps VALUES('invoice','same clerk','record',1);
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
INSERT INTO wsp_step_roles VALUES('invoice','record','Purchasing');
INSERT INTO wsp_step_roles VALUES('invoice','approve','Management');
INSERT INTO wsp_step_roles VALUES('invoice','sign','Management');
INSERT INTO wsp_step_roles VALUES('invoice','check','Finance');
INSERT INTO wsp_step_roles VALUES('invoice','pay','Finance');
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
INSERT INTO wsp_deputies VALUES('Emre','Fatima',NULL,NULL,NULL);
CREATE TABLE wsp_flows(
  workflow, source, target,
  UNIQUE (workflow, source, target) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, source, target) ON CONFLICT REPLACE);
INSERT INTO wsp_flows VALUES('invoice',NULL,'start');
INSERT INTO wsp_flows VALUES('invoice','start','record');
INSERT INTO wsp_flows VALUES('invoice','record','approve');
INSERT INTO wsp_flows VALUES('invoice','approve','verdict');
INSERT INTO wsp_flows VALUES('invoice','verdict','record');
INSERT INTO wsp_flows VALUES('invoice','verdict','amount');
INSERT INTO wsp_flows VALUES('invoice','amount','sign');
INSERT INTO wsp_flows VALUES('invoice','amount','check');
INSERT INTO wsp_flows VALUES('invoice','sign','check');
INSERT INTO wsp_flows VALUES('invoice','check','pay');
INSERT INTO wsp_flows VALUES('invoice','pay','notify');
INSERT INTO wsp_flows VALUES('invoice','notify','paid');
CREATE TABLE wsp_nodes(
  workflow, node, kind TEXT,
  UNIQUE (workflow, node));
INSERT INTO wsp_nodes VALUES('invoice','start','automatic');
INSERT INTO wsp_nodes VALUES('invoice','verdict','exclusive');
INSERT INTO wsp_nodes VALUES('invoice','amount','exclusive');
INSERT INTO wsp_nodes VALUES('invoice','notify','automatic');
INSERT INTO wsp_nodes VALUES('invoice','paid','automatic');
CREATE TABLE wsp_labels(
  kind TEXT, id, label, workflow,
  UNIQUE (id, kind, workflow, label) ON CONFLICT REPLACE);
INSERT INTO wsp_labels VALUES('step','record','Record invoice','invoice');
INSERT INTO wsp_labels VALUES('step','approve','Approve invoice','invoice');
INSERT INTO wsp_labels VALUES('step','sign','Countersign','invoice');
INSERT INTO wsp_labels VALUES('step','check','Check account','invoice');
INSERT INTO wsp_labels VALUES('step','pay','Release payment','invoice');
INSERT INTO wsp_labels VALUES('node','start','Invoice arrives','invoice');
INSERT INTO wsp_labels VALUES('node','verdict','Approved?','invoice');
INSERT INTO wsp_labels VALUES('node','amount','Over 10,000?','invoice');
INSERT INTO wsp_labels VALUES('node','notify','Notify supplier','invoice');
INSERT INTO wsp_labels VALUES('node','paid','Paid','invoice');
CREATE TABLE wsp_cases(
  workflow, case_id,
  UNIQUE (workflow, case_id) ON CONFLICT IGNORE);
CREATE TABLE wsp_history(
  workflow, case_id, sequence INTEGER PRIMARY KEY, step, user, state TEXT DEFAULT 'done',
  on_behalf_of,
  UNIQUE (workflow, case_id, sequence));
INSERT INTO wsp_history VALUES('invoice',2,1,'record','Ana','done',NULL);
INSERT INTO wsp_history VALUES('invoice',2,2,'approve','Björn','done',NULL);
INSERT INTO wsp_history VALUES('invoice',2,3,'record','Ana','done',NULL);
CREATE TABLE wsp_case_users(
  workflow, case_id, step, user, allowed NUMERIC,
  UNIQUE (workflow, case_id, step, user, allowed) ON CONFLICT REPLACE);
CREATE TABLE wsp_waivers(
  workflow, case_id, name, reason,
  UNIQUE (workflow, case_id, name, reason) ON CONFLICT REPLACE);
INSERT INTO wsp_waivers VALUES('invoice',2,'four eyes','a small team');
CREATE TABLE wsp_decisions(
  workflow, case_id, node, target,
  UNIQUE (workflow, case_id, node, target) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, case_id, node, target) ON CONFLICT REPLACE);
INSERT INTO wsp_decisions VALUES('invoice',2,'amount','check');
CREATE TABLE wsp_performers(workflow, step, kind, name, UNIQUE (workflow, step, kind, name));
INSERT INTO wsp_performers VALUES('invoice','record','role','Purchasing');
INSERT INTO wsp_performers VALUES('invoice','approve','role','Management');
INSERT INTO wsp_performers VALUES('invoice','sign','role','Management');
INSERT INTO wsp_performers VALUES('invoice','check','role','Finance');
INSERT INTO wsp_performers VALUES('invoice','pay','role','Finance');
CREATE TABLE wsp_displaced(table_name, case_id, act);
CREATE TABLE wsp_guards(table_name TEXT PRIMARY KEY COLLATE NOCASE, columns, triggers);
INSERT INTO wsp_guards VALUES('tasks','{"workflow":"invoice","case":"invoice","step":"step","user":"owner","done":"finished"}',8);
CREATE TRIGGER "wsp_guard:tasks:inserted" AFTER INSERT ON "tasks"
WHEN (ifnull(NEW."owner", '') <> '' OR lower(ifnull(NEW."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n'))
BEGIN
  SELECT RAISE(ABORT, 'This step is claimed in another row; change that one.')
  FROM wsp_assignments AS t WHERE t.workflow = 'invoice' AND t.case_id IN (wsp_internal_id(NEW."invoice"), wsp_internal_id(NEW."invoice") || '') AND t.step IN (wsp_internal_id(NEW."step"), wsp_internal_id(NEW."step") || '') AND t.state = 'claimed'
    AND iif(lower(ifnull(NEW."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n'), 0, wsp_internal_id(t.user) <> wsp_internal_id(NEW."owner"));
  SELECT RAISE(ABORT, 'A step cannot be done without a user.') WHERE NOT ifnull(NEW."owner", '') <> '' AND lower(ifnull(NEW."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n');
  SELECT wsp_require('invoice', NEW."invoice", NEW."step", NEW."owner") WHERE ifnull(NEW."owner", '') <> '' AND 1;
END;
CREATE TRIGGER "wsp_guard:tasks:updated" AFTER UPDATE ON "tasks"
WHEN (ifnull(NEW."owner", '') <> '' OR lower(ifnull(NEW."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) AND NOT (ifnull(OLD."owner", '') <> '' AND lower(ifnull(OLD."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) AND (quote(lower(ifnull(NEW."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) || ',' || quote(wsp_internal_id(NEW."invoice")) || ',' || quote(wsp_internal_id(NEW."step")) || ',' || quote(wsp_internal_id(NEW."owner"))) <> (quote(lower(ifnull(OLD."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) || ',' || quote(wsp_internal_id(OLD."invoice")) || ',' || quote(wsp_internal_id(OLD."step")) || ',' || quote(wsp_internal_id(OLD."owner")))
BEGIN
  SELECT RAISE(ABORT, 'This step is claimed in another row; change that one.')
  FROM wsp_assignments AS t WHERE t.workflow = 'invoice' AND t.case_id IN (wsp_internal_id(NEW."invoice"), wsp_internal_id(NEW."invoice") || '') AND t.step IN (wsp_internal_id(NEW."step"), wsp_internal_id(NEW."step") || '') AND t.state = 'claimed'
    AND iif(lower(ifnull(NEW."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n'), 0, wsp_internal_id(t.user) <> wsp_internal_id(NEW."owner"));
  SELECT RAISE(ABORT, 'A step cannot be done without a user.') WHERE NOT ifnull(NEW."owner", '') <> '' AND lower(ifnull(NEW."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n');
  SELECT wsp_require('invoice', NEW."invoice", NEW."step", NEW."owner") WHERE ifnull(NEW."owner", '') <> '' AND 1;
END;
CREATE TRIGGER "wsp_guard:tasks:rewrite" BEFORE UPDATE ON "tasks"
WHEN (ifnull(OLD."owner", '') <> '' AND lower(ifnull(OLD."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) AND (quote(lower(ifnull(NEW."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) || ',' || quote(wsp_internal_id(NEW."invoice")) || ',' || quote(wsp_internal_id(NEW."step")) || ',' || quote(wsp_internal_id(NEW."owner"))) <> (quote(lower(ifnull(OLD."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) || ',' || quote(wsp_internal_id(OLD."invoice")) || ',' || quote(wsp_internal_id(OLD."step")) || ',' || quote(wsp_internal_id(OLD."owner")))
BEGIN
  SELECT RAISE(ABORT, 'A step that is done cannot be rewritten.');
END;
CREATE TRIGGER "wsp_guard:tasks:delete" BEFORE DELETE ON "tasks"
WHEN (ifnull(OLD."owner", '') <> '' AND lower(ifnull(OLD."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n'))
BEGIN
  SELECT RAISE(ABORT, 'A step that is done cannot be deleted.');
END;
CREATE TRIGGER "wsp_guard:tasks:replace" BEFORE INSERT ON "tasks"
WHEN 1
BEGIN
  DELETE FROM wsp_displaced WHERE table_name = 'tasks';
END;
CREATE TRIGGER "wsp_guard:tasks:displace" BEFORE UPDATE ON "tasks"
WHEN 1
BEGIN
  DELETE FROM wsp_displaced WHERE table_name = 'tasks';
END;
CREATE TRIGGER "wsp_guard:tasks:replaced" AFTER INSERT ON "tasks"
WHEN 1
BEGIN
  SELECT RAISE(ABORT, 'A step that is done cannot be replaced.') FROM wsp_displaced AS d
  WHERE d.table_name = 'tasks' AND NOT EXISTS (SELECT 1 FROM "tasks" AS t WHERE t."invoice" IS d.case_id AND (quote(lower(ifnull(t."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) || ',' || quote(wsp_internal_id(t."invoice")) || ',' || quote(wsp_internal_id(t."step")) || ',' || quote(wsp_internal_id(t."owner"))) = d.act);
  DELETE FROM wsp_displaced WHERE table_name = 'tasks';
END;
CREATE TRIGGER "wsp_guard:tasks:displaced" AFTER UPDATE ON "tasks"
WHEN 1
BEGIN
  SELECT RAISE(ABORT, 'A step that is done cannot be replaced.') FROM wsp_displaced AS d
  WHERE d.table_name = 'tasks' AND NOT EXISTS (SELECT 1 FROM "tasks" AS t WHERE t."invoice" IS d.case_id AND (quote(lower(ifnull(t."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')) || ',' || quote(wsp_internal_id(t."invoice")) || ',' || quote(wsp_internal_id(t."step")) || ',' || quote(wsp_internal_id(t."owner"))) = d.act);
  DELETE FROM wsp_displaced WHERE table_name = 'tasks';
END;
CREATE VIEW wsp_assignments AS /* made by wsp_guard */
SELECT 'invoice' AS workflow, t."invoice" AS case_id, t."step" AS step, t."owner" AS user,
  iif(lower(ifnull(t."finished", '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n'), 'done', 'claimed') AS state, NULL AS on_behalf_of
FROM "tasks" AS t WHERE ifnull(t."owner", '') <> '';
COMMIT;
