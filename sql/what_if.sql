-- Which open cases would a change of rights strand? This tries the change inside a savepoint and
-- takes it back. As it stands, the change is that :user leaves; put your own in its place.
--   .parameter set :user 'eve'
--   .read sql/what_if.sql

SAVEPOINT what_if;

CREATE TEMP TABLE open_before AS
SELECT w.workflow, a.case_id
FROM (SELECT workflow FROM wsp_steps GROUP BY wsp_internal_id(workflow)) AS w, wsp_audit(w.workflow) AS a
WHERE a.status = 'open';

DELETE FROM wsp_users WHERE wsp_internal_id(user) = wsp_internal_id(:user);

SELECT w.workflow, a.case_id, a.reason
FROM (SELECT DISTINCT workflow FROM open_before) AS w, wsp_audit(w.workflow) AS a
WHERE a.status <> 'open' AND (w.workflow, a.case_id) IN open_before;

ROLLBACK TO what_if;
RELEASE what_if;
