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
CREATE TABLE log(id INTEGER PRIMARY KEY, flow, item, step, who, acting_for, at);
INSERT INTO log VALUES(1,'w',1,'a','ann',NULL,'2026-01-05 09:00');
CREATE TABLE wsp_displaced(table_name, case_id, act);
CREATE TABLE wsp_guards(table_name TEXT PRIMARY KEY COLLATE NOCASE, columns, triggers);
INSERT INTO wsp_guards VALUES('log','{"workflow_column":"flow","case":"item","step":"step","user":"who","sequence":"at","on_behalf_of":"acting_for"}',10);
CREATE TABLE wsp_suspended(type, name, table_name, sql, UNIQUE (type, name));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:inserted','log',replace('CREATE TRIGGER "wsp_guard:log:inserted" AFTER INSERT ON "log"\nWHEN (ifnull(NEW."who", '''') <> '''' OR ifnull(NEW."who", '''') <> '''')\nBEGIN\n  SELECT RAISE(ABORT, ''This step is claimed in another row; change that one.'')\n  FROM wsp_history AS t WHERE t.workflow IN (wsp_internal_id(NEW."flow"), wsp_internal_id(NEW."flow") || '''') AND t.case_id IN (wsp_internal_id(NEW."item"), wsp_internal_id(NEW."item") || '''') AND t.step IN (wsp_internal_id(NEW."step"), wsp_internal_id(NEW."step") || '''') AND t.state = ''claimed''\n    AND iif(ifnull(NEW."who", '''') <> '''', 1, wsp_internal_id(t.user) <> wsp_internal_id(NEW."who"));\n  SELECT RAISE(ABORT, ''A step cannot be done without a user.'') WHERE NOT ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> '''';\n  SELECT wsp_require(NEW."flow", NEW."item", NEW."step", NEW."who", json_object(''on_behalf_of'', NEW."acting_for")) WHERE ifnull(NEW."who", '''') <> '''' AND NOT (ifnull(NEW."who", '''') <> '''');\n  SELECT RAISE(ABORT, ''A step that is done needs a sequence after those of all earlier ones: a number or a time.'')\n  WHERE (ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> '''') AND (SELECT count(*) FROM "log" AS t WHERE t."item" IN (wsp_internal_id(NEW."item"), wsp_internal_id(NEW."item") || '''') AND t."flow" IN (wsp_internal_id(NEW."flow"), wsp_internal_id(NEW."flow") || '''') AND (ifnull(t."who", '''') <> '''' AND ifnull(t."who", '''') <> '''') AND (CASE WHEN instr(wsp_internal_time(t."at"), ''-'') = 5 THEN julianday(wsp_internal_time(t."at")) ELSE wsp_internal_time(t."at") + 0 END, wsp_internal_time(t."at")) >= (CASE WHEN instr(wsp_internal_time(NEW."at"), ''-'') = 5 THEN julianday(wsp_internal_time(NEW."at")) ELSE wsp_internal_time(NEW."at") + 0 END, wsp_internal_time(NEW."at"))) <> 1;\n  SELECT wsp_internal_fact(NEW."flow", NEW."item", NEW."step", ''done'') WHERE (ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> '''');\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:updated','log',replace('CREATE TRIGGER "wsp_guard:log:updated" AFTER UPDATE ON "log"\nWHEN (ifnull(NEW."who", '''') <> '''' OR ifnull(NEW."who", '''') <> '''') AND NOT (ifnull(OLD."who", '''') <> '''' AND ifnull(OLD."who", '''') <> '''') AND (quote(ifnull(NEW."who", '''') <> '''') || '','' || quote(wsp_internal_id(NEW."flow")) || '','' || quote(wsp_internal_id(NEW."item")) || '','' || quote(wsp_internal_id(NEW."step")) || '','' || quote(wsp_internal_id(NEW."who")) || '','' || quote(wsp_internal_id(NEW."acting_for")) || '','' || quote(iif(ifnull(NEW."who", '''') <> '''', NEW."at", NULL))) <> (quote(ifnull(OLD."who", '''') <> '''') || '','' || quote(wsp_internal_id(OLD."flow")) || '','' || quote(wsp_internal_id(OLD."item")) || '','' || quote(wsp_internal_id(OLD."step")) || '','' || quote(wsp_internal_id(OLD."who")) || '','' || quote(wsp_internal_id(OLD."acting_for")) || '','' || quote(iif(ifnull(OLD."who", '''') <> '''', OLD."at", NULL)))\nBEGIN\n  SELECT RAISE(ABORT, ''This step is claimed in another row; change that one.'')\n  FROM wsp_history AS t WHERE t.workflow IN (wsp_internal_id(NEW."flow"), wsp_internal_id(NEW."flow") || '''') AND t.case_id IN (wsp_internal_id(NEW."item"), wsp_internal_id(NEW."item") || '''') AND t.step IN (wsp_internal_id(NEW."step"), wsp_internal_id(NEW."step") || '''') AND t.state = ''claimed''\n    AND iif(ifnull(NEW."who", '''') <> '''', 1, wsp_internal_id(t.user) <> wsp_internal_id(NEW."who"));\n  SELECT RAISE(ABORT, ''A step cannot be done without a user.'') WHERE NOT ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> '''';\n  SELECT wsp_require(NEW."flow", NEW."item", NEW."step", NEW."who", json_object(''on_behalf_of'', NEW."acting_for")) WHERE ifnull(NEW."who", '''') <> '''' AND NOT (ifnull(NEW."who", '''') <> '''');\n  SELECT RAISE(ABORT, ''A step that is done needs a sequence after those of all earlier ones: a number or a time.'')\n  WHERE (ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> '''') AND (SELECT count(*) FROM "log" AS t WHERE t."item" IN (wsp_internal_id(NEW."item"), wsp_internal_id(NEW."item") || '''') AND t."flow" IN (wsp_internal_id(NEW."flow"), wsp_internal_id(NEW."flow") || '''') AND (ifnull(t."who", '''') <> '''' AND ifnull(t."who", '''') <> '''') AND (CASE WHEN instr(wsp_internal_time(t."at"), ''-'') = 5 THEN julianday(wsp_internal_time(t."at")) ELSE wsp_internal_time(t."at") + 0 END, wsp_internal_time(t."at")) >= (CASE WHEN instr(wsp_internal_time(NEW."at"), ''-'') = 5 THEN julianday(wsp_internal_time(NEW."at")) ELSE wsp_internal_time(NEW."at") + 0 END, wsp_internal_time(NEW."at"))) <> 1;\n  SELECT wsp_internal_fact(NEW."flow", NEW."item", NEW."step", ''done'') WHERE (ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> '''');\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:insert','log',replace('CREATE TRIGGER "wsp_guard:log:insert" BEFORE INSERT ON "log"\nWHEN (ifnull(NEW."who", '''') <> '''' OR ifnull(NEW."who", '''') <> '''')\nBEGIN\n  SELECT RAISE(ABORT, ''A step cannot be done without a user.'') WHERE NOT ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> '''';\n  SELECT wsp_require(NEW."flow", NEW."item", NEW."step", NEW."who", json_object(''on_behalf_of'', NEW."acting_for")) WHERE ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> ''''\n    AND NOT EXISTS (SELECT 1 FROM "log" AS t WHERE t."item" IN (wsp_internal_id(NEW."item"), wsp_internal_id(NEW."item") || '''') AND t."flow" IN (wsp_internal_id(NEW."flow"), wsp_internal_id(NEW."flow") || '''') AND (quote(ifnull(t."who", '''') <> '''') || '','' || quote(wsp_internal_id(t."flow")) || '','' || quote(wsp_internal_id(t."item")) || '','' || quote(wsp_internal_id(t."step")) || '','' || quote(wsp_internal_id(t."who")) || '','' || quote(wsp_internal_id(t."acting_for")) || '','' || quote(iif(ifnull(t."who", '''') <> '''', t."at", NULL))) = (quote(ifnull(NEW."who", '''') <> '''') || '','' || quote(wsp_internal_id(NEW."flow")) || '','' || quote(wsp_internal_id(NEW."item")) || '','' || quote(wsp_internal_id(NEW."step")) || '','' || quote(wsp_internal_id(NEW."who")) || '','' || quote(wsp_internal_id(NEW."acting_for")) || '','' || quote(iif(ifnull(NEW."who", '''') <> '''', NEW."at", NULL))));\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:update','log',replace('CREATE TRIGGER "wsp_guard:log:update" BEFORE UPDATE ON "log"\nWHEN (ifnull(NEW."who", '''') <> '''' OR ifnull(NEW."who", '''') <> '''') AND NOT (ifnull(OLD."who", '''') <> '''' AND ifnull(OLD."who", '''') <> '''') AND (quote(ifnull(NEW."who", '''') <> '''') || '','' || quote(wsp_internal_id(NEW."flow")) || '','' || quote(wsp_internal_id(NEW."item")) || '','' || quote(wsp_internal_id(NEW."step")) || '','' || quote(wsp_internal_id(NEW."who")) || '','' || quote(wsp_internal_id(NEW."acting_for")) || '','' || quote(iif(ifnull(NEW."who", '''') <> '''', NEW."at", NULL))) <> (quote(ifnull(OLD."who", '''') <> '''') || '','' || quote(wsp_internal_id(OLD."flow")) || '','' || quote(wsp_internal_id(OLD."item")) || '','' || quote(wsp_internal_id(OLD."step")) || '','' || quote(wsp_internal_id(OLD."who")) || '','' || quote(wsp_internal_id(OLD."acting_for")) || '','' || quote(iif(ifnull(OLD."who", '''') <> '''', OLD."at", NULL)))\nBEGIN\n  SELECT RAISE(ABORT, ''A step cannot be done without a user.'') WHERE NOT ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> '''';\n  SELECT wsp_require(NEW."flow", NEW."item", NEW."step", NEW."who", json_object(''on_behalf_of'', NEW."acting_for")) WHERE ifnull(NEW."who", '''') <> '''' AND ifnull(NEW."who", '''') <> ''''\n    AND NOT EXISTS (SELECT 1 FROM "log" AS t WHERE t."item" IN (wsp_internal_id(NEW."item"), wsp_internal_id(NEW."item") || '''') AND t."flow" IN (wsp_internal_id(NEW."flow"), wsp_internal_id(NEW."flow") || '''') AND (quote(ifnull(t."who", '''') <> '''') || '','' || quote(wsp_internal_id(t."flow")) || '','' || quote(wsp_internal_id(t."item")) || '','' || quote(wsp_internal_id(t."step")) || '','' || quote(wsp_internal_id(t."who")) || '','' || quote(wsp_internal_id(t."acting_for")) || '','' || quote(iif(ifnull(t."who", '''') <> '''', t."at", NULL))) = (quote(ifnull(NEW."who", '''') <> '''') || '','' || quote(wsp_internal_id(NEW."flow")) || '','' || quote(wsp_internal_id(NEW."item")) || '','' || quote(wsp_internal_id(NEW."step")) || '','' || quote(wsp_internal_id(NEW."who")) || '','' || quote(wsp_internal_id(NEW."acting_for")) || '','' || quote(iif(ifnull(NEW."who", '''') <> '''', NEW."at", NULL))));\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:rewrite','log',replace('CREATE TRIGGER "wsp_guard:log:rewrite" BEFORE UPDATE ON "log"\nWHEN (ifnull(OLD."who", '''') <> '''' AND ifnull(OLD."who", '''') <> '''') AND (quote(ifnull(NEW."who", '''') <> '''') || '','' || quote(wsp_internal_id(NEW."flow")) || '','' || quote(wsp_internal_id(NEW."item")) || '','' || quote(wsp_internal_id(NEW."step")) || '','' || quote(wsp_internal_id(NEW."who")) || '','' || quote(wsp_internal_id(NEW."acting_for")) || '','' || quote(iif(ifnull(NEW."who", '''') <> '''', NEW."at", NULL))) <> (quote(ifnull(OLD."who", '''') <> '''') || '','' || quote(wsp_internal_id(OLD."flow")) || '','' || quote(wsp_internal_id(OLD."item")) || '','' || quote(wsp_internal_id(OLD."step")) || '','' || quote(wsp_internal_id(OLD."who")) || '','' || quote(wsp_internal_id(OLD."acting_for")) || '','' || quote(iif(ifnull(OLD."who", '''') <> '''', OLD."at", NULL)))\nBEGIN\n  SELECT RAISE(ABORT, ''A step that is done cannot be rewritten.'');\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:delete','log',replace('CREATE TRIGGER "wsp_guard:log:delete" BEFORE DELETE ON "log"\nWHEN (ifnull(OLD."who", '''') <> '''' AND ifnull(OLD."who", '''') <> '''')\nBEGIN\n  SELECT RAISE(ABORT, ''A step that is done cannot be deleted.'');\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:replace','log',replace('CREATE TRIGGER "wsp_guard:log:replace" BEFORE INSERT ON "log"\nWHEN 1\nBEGIN\n  DELETE FROM wsp_displaced WHERE table_name = ''log'';\n  INSERT INTO wsp_displaced SELECT ''log'', t."item", (quote(ifnull(t."who", '''') <> '''') || '','' || quote(wsp_internal_id(t."flow")) || '','' || quote(wsp_internal_id(t."item")) || '','' || quote(wsp_internal_id(t."step")) || '','' || quote(wsp_internal_id(t."who")) || '','' || quote(wsp_internal_id(t."acting_for")) || '','' || quote(iif(ifnull(t."who", '''') <> '''', t."at", NULL))) FROM "log" AS t\n  WHERE (1) AND t."id" = NEW."id" COLLATE "BINARY" AND (ifnull(t."who", '''') <> '''' AND ifnull(t."who", '''') <> '''');\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:displace','log',replace('CREATE TRIGGER "wsp_guard:log:displace" BEFORE UPDATE ON "log"\nWHEN 1\nBEGIN\n  DELETE FROM wsp_displaced WHERE table_name = ''log'';\n  INSERT INTO wsp_displaced SELECT ''log'', t."item", (quote(ifnull(t."who", '''') <> '''') || '','' || quote(wsp_internal_id(t."flow")) || '','' || quote(wsp_internal_id(t."item")) || '','' || quote(wsp_internal_id(t."step")) || '','' || quote(wsp_internal_id(t."who")) || '','' || quote(wsp_internal_id(t."acting_for")) || '','' || quote(iif(ifnull(t."who", '''') <> '''', t."at", NULL))) FROM "log" AS t\n  WHERE (NEW."id" IS NOT OLD."id") AND t."id" = NEW."id" COLLATE "BINARY" AND (ifnull(t."who", '''') <> '''' AND ifnull(t."who", '''') <> '''');\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:replaced','log',replace('CREATE TRIGGER "wsp_guard:log:replaced" AFTER INSERT ON "log"\nWHEN 1\nBEGIN\n  SELECT RAISE(ABORT, ''A step that is done cannot be replaced.'') FROM wsp_displaced AS d\n  WHERE d.table_name = ''log'' AND NOT EXISTS (SELECT 1 FROM "log" AS t WHERE t."item" IS d.case_id AND (quote(ifnull(t."who", '''') <> '''') || '','' || quote(wsp_internal_id(t."flow")) || '','' || quote(wsp_internal_id(t."item")) || '','' || quote(wsp_internal_id(t."step")) || '','' || quote(wsp_internal_id(t."who")) || '','' || quote(wsp_internal_id(t."acting_for")) || '','' || quote(iif(ifnull(t."who", '''') <> '''', t."at", NULL))) = d.act);\n  DELETE FROM wsp_displaced WHERE table_name = ''log'';\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('trigger','wsp_guard:log:displaced','log',replace('CREATE TRIGGER "wsp_guard:log:displaced" AFTER UPDATE ON "log"\nWHEN 1\nBEGIN\n  SELECT RAISE(ABORT, ''A step that is done cannot be replaced.'') FROM wsp_displaced AS d\n  WHERE d.table_name = ''log'' AND NOT EXISTS (SELECT 1 FROM "log" AS t WHERE t."item" IS d.case_id AND (quote(ifnull(t."who", '''') <> '''') || '','' || quote(wsp_internal_id(t."flow")) || '','' || quote(wsp_internal_id(t."item")) || '','' || quote(wsp_internal_id(t."step")) || '','' || quote(wsp_internal_id(t."who")) || '','' || quote(wsp_internal_id(t."acting_for")) || '','' || quote(iif(ifnull(t."who", '''') <> '''', t."at", NULL))) = d.act);\n  DELETE FROM wsp_displaced WHERE table_name = ''log'';\nEND','\n',char(10)));
INSERT INTO wsp_suspended VALUES('view','wsp_history','wsp_history',replace('CREATE VIEW wsp_history AS /* made by wsp_guard */\nSELECT t."flow" AS workflow, t."item" AS case_id, CASE WHEN ifnull(t."who", '''') <> '''' THEN t."at" END AS sequence, t."step" AS step, t."who" AS user,\n  iif(ifnull(t."who", '''') <> '''', ''done'', ''claimed'') AS state, t."acting_for" AS on_behalf_of\nFROM "log" AS t WHERE ifnull(t."who", '''') <> ''''','\n',char(10)));
COMMIT;
