-- Triggers that let a row into wsp_assignments only if the case can still be completed.
-- Once they exist, every connection that writes to the table must have wspext loaded.
-- Run this with the table's file opened as main. Running it again replaces the triggers of an
-- earlier release.
--
-- wsp_internal_id and wsp_internal_state spell ids and states as the functions read them, so that 7
-- and '7' are one case. Each trigger needs a RAISE: before SQLite 3.39.3, only that makes an error
-- undo the statement inside a transaction.

SAVEPOINT wsp_guard;

DROP TRIGGER IF EXISTS main.wsp_guard_insert;
DROP TRIGGER IF EXISTS main.wsp_guard_update;

CREATE TRIGGER IF NOT EXISTS wsp_guard_insert AFTER INSERT ON wsp_assignments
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
END;

CREATE TRIGGER IF NOT EXISTS wsp_guard_update AFTER UPDATE ON wsp_assignments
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

RELEASE wsp_guard;
