-- Triggers that let a row into wsp_history only if it is allowed, and refuse any UPDATE. DELETE is
-- left to you. Once they exist, every connection that writes to the table must have wspext loaded.
-- Run this with the table's file opened as main.

SAVEPOINT wsp_guard_history;

DROP TRIGGER IF EXISTS main.wsp_guard_history_append;
DROP TRIGGER IF EXISTS main.wsp_guard_history_insert;
DROP TRIGGER IF EXISTS main.wsp_guard_history_update;

-- A row that is put before others, or in the place of one, would be judged without them. Until
-- SQLite has chosen a sequence, it reads as -1.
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
END;

CREATE TRIGGER wsp_guard_history_update BEFORE UPDATE ON wsp_history
BEGIN
  SELECT RAISE(ABORT, 'a history cannot be rewritten; add a released or reopened row');
END;

RELEASE wsp_guard_history;
