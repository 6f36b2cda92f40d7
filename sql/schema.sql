-- The tables that wspext reads. wsp_init() runs this file, and so can `.read sql/schema.sql`.
--
-- Ids have no declared type, so that integers stay integers and text stays text. Every index comes
-- from a UNIQUE clause, because CREATE INDEX would fail where a table is an application's view.
-- Where a key is the whole row, a repeated row simply replaces its twin. A second key on the same
-- columns lets a claim look people up from the other side.

CREATE TABLE IF NOT EXISTS wsp_steps(
  workflow, step, position NUMERIC,
  UNIQUE (workflow, step));

CREATE TABLE IF NOT EXISTS wsp_users(
  user,
  UNIQUE (user) ON CONFLICT IGNORE);

CREATE TABLE IF NOT EXISTS wsp_authorizations(
  workflow, step, user, cost NUMERIC,
  UNIQUE (workflow, step, user));

-- A key with NOCASE, here and below, finds rules whose workflow is misspelt by case or spaces.
CREATE TABLE IF NOT EXISTS wsp_constraints(
  workflow, name, kind TEXT, bound NUMERIC, grouping, argument, weight NUMERIC,
  UNIQUE (workflow, name),
  UNIQUE (workflow COLLATE NOCASE, workflow, name));

CREATE TABLE IF NOT EXISTS wsp_constraint_steps(
  workflow, name, step, position NUMERIC,
  UNIQUE (workflow, name, step, position) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_groups(
  grouping, name, user,
  UNIQUE (grouping, name, user) ON CONFLICT REPLACE,
  UNIQUE (grouping, user, name) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_relations(
  relation, user, other,
  UNIQUE (relation, user, other) ON CONFLICT REPLACE,
  UNIQUE (relation, other, user) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_user_roles(
  user, role,
  UNIQUE (user, role) ON CONFLICT REPLACE,
  UNIQUE (role, user) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_step_roles(
  workflow, step, role,
  UNIQUE (workflow, step, role) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_role_hierarchy(
  senior, junior,
  UNIQUE (senior, junior) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_denials(
  workflow, step, user,
  UNIQUE (workflow, step, user) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, step, user) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_absences(
  user, starts, ends,
  UNIQUE (user, starts, ends) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_delegations(
  user, delegate, starts, ends,
  UNIQUE (user, delegate, starts, ends) ON CONFLICT REPLACE,
  UNIQUE (delegate, user, starts, ends) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_deputies(
  user, deputy, starts, ends, workflow,
  UNIQUE (user, deputy, starts, ends, workflow) ON CONFLICT REPLACE,
  UNIQUE (deputy, user, starts, ends, workflow) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_flows(
  workflow, source, target,
  UNIQUE (workflow, source, target) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, source, target) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_nodes(
  workflow, node, kind TEXT,
  UNIQUE (workflow, node));

CREATE TABLE IF NOT EXISTS wsp_step_terms(
  workflow, step, anyone NUMERIC, opens NUMERIC, needs NUMERIC, rejections NUMERIC, condition TEXT,
  final NUMERIC, repeats NUMERIC, size NUMERIC,
  UNIQUE (workflow, step),
  UNIQUE (workflow COLLATE NOCASE, workflow, step));

CREATE TABLE IF NOT EXISTS wsp_flow_conditions(
  workflow, source, target, condition TEXT,
  UNIQUE (workflow, source, target),
  UNIQUE (workflow COLLATE NOCASE, workflow, source, target));

CREATE TABLE IF NOT EXISTS wsp_labels(
  kind TEXT, id, label, workflow,
  UNIQUE (id, kind, workflow, label) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_cases(
  workflow, case_id,
  UNIQUE (workflow, case_id) ON CONFLICT IGNORE);

CREATE TABLE IF NOT EXISTS wsp_assignments(
  workflow, case_id, step, user, state TEXT DEFAULT 'done',
  UNIQUE (workflow, case_id, step, user, state) ON CONFLICT REPLACE);

-- An INSERT that leaves `sequence` out appends.
CREATE TABLE IF NOT EXISTS wsp_history(
  workflow, case_id, sequence INTEGER PRIMARY KEY, step, user, state TEXT DEFAULT 'done',
  on_behalf_of,
  UNIQUE (workflow, case_id, sequence));

CREATE TABLE IF NOT EXISTS wsp_case_users(
  workflow, case_id, step, user, allowed NUMERIC,
  UNIQUE (workflow, case_id, step, user, allowed) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_waivers(
  workflow, case_id, name, reason,
  UNIQUE (workflow, case_id, name, reason) ON CONFLICT REPLACE);

CREATE TABLE IF NOT EXISTS wsp_decisions(
  workflow, case_id, node, target,
  UNIQUE (workflow, case_id, node, target) ON CONFLICT REPLACE,
  UNIQUE (workflow COLLATE NOCASE, workflow, case_id, node, target) ON CONFLICT REPLACE);
