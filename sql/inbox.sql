-- The open steps that each user may take now, in the cases that wsp_cases lists:
--   SELECT * FROM wsp_inbox WHERE user = 'ann';
-- It is a TEMP view, so the database stays usable where wspext is not loaded.

CREATE TEMP VIEW IF NOT EXISTS wsp_inbox AS
SELECT u.user, c.workflow, c.case_id, s.step
FROM wsp_users AS u, wsp_cases AS c
  JOIN wsp_steps AS s
    ON s.workflow IN (wsp_internal_id(c.workflow), wsp_internal_id(c.workflow) || '')
WHERE NOT EXISTS (
    SELECT 1 FROM wsp_assignments AS a
    WHERE a.workflow IN (wsp_internal_id(c.workflow), wsp_internal_id(c.workflow) || '')
      AND a.case_id IN (wsp_internal_id(c.case_id), wsp_internal_id(c.case_id) || '')
      AND wsp_internal_id(a.step) = wsp_internal_id(s.step)
      AND wsp_internal_state(a.state) IS NOT 'reopened')
  AND wsp_can_assign(c.workflow, c.case_id, s.step, u.user)
-- 7 and '7' are one id, so a case or step that is stored both ways is listed once.
GROUP BY u.user, wsp_internal_id(c.workflow), wsp_internal_id(c.case_id),
  wsp_internal_id(s.step);
