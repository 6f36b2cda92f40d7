-- The open steps that each user may take now, in the cases that wsp_cases lists:
--   SELECT * FROM wsp_inbox WHERE user = 'ann';
-- It is a TEMP view, so the database stays usable where wspext is not loaded.

CREATE TEMP VIEW IF NOT EXISTS wsp_inbox AS
SELECT u.user, c.workflow, c.case_id, s.step
FROM wsp_users AS u, wsp_cases AS c JOIN wsp_steps AS s ON s.workflow = c.workflow
WHERE NOT EXISTS (
    SELECT 1 FROM wsp_assignments AS a
    WHERE a.workflow = c.workflow AND a.case_id = c.case_id AND a.step = s.step
      AND lower(trim(a.state)) IS NOT 'reopened')
  AND wsp_can_assign(c.workflow, c.case_id, s.step, u.user);
