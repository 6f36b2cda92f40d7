-- Triggers that let a row into wsp_assignments only if the case can still be completed.
-- Once they exist, every connection that writes to the table must have wspext loaded.

CREATE TRIGGER IF NOT EXISTS wsp_guard_insert AFTER INSERT ON wsp_assignments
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
END;

CREATE TRIGGER IF NOT EXISTS wsp_guard_update AFTER UPDATE ON wsp_assignments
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
