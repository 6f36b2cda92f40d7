-- An expense application with tables of its own. Views show them to wspext, so no data is copied.

CREATE TABLE employees(
  id INTEGER PRIMARY KEY, name TEXT NOT NULL, job TEXT NOT NULL, department TEXT NOT NULL,
  manager INTEGER REFERENCES employees, active INTEGER NOT NULL DEFAULT 1);
CREATE TABLE stages(id INTEGER PRIMARY KEY, title TEXT NOT NULL, job TEXT NOT NULL);
CREATE TABLE tasks(
  id INTEGER PRIMARY KEY, expense INTEGER NOT NULL, stage INTEGER NOT NULL REFERENCES stages,
  employee INTEGER REFERENCES employees, finished INTEGER NOT NULL DEFAULT 0,
  UNIQUE (expense, stage));
CREATE INDEX employees_by_job ON employees(job);
CREATE INDEX employees_by_manager ON employees(manager);

INSERT INTO employees(id, name, job, department, manager) VALUES
  (1, 'Ines', 'manager', 'sales', NULL), (2, 'Jon', 'staff', 'sales', 1),
  (3, 'Kim', 'controller', 'finance', NULL), (4, 'Lee', 'accountant', 'finance', 3);
INSERT INTO stages VALUES
  (10, 'submit', 'staff'), (20, 'approve', 'manager'), (30, 'check', 'accountant'),
  (40, 'release', 'controller');

CREATE VIEW wsp_users AS SELECT id AS user FROM employees WHERE active;
CREATE VIEW wsp_steps AS SELECT 'expense' AS workflow, id AS step FROM stages;
CREATE VIEW wsp_user_roles AS SELECT id AS user, job AS role FROM employees;
CREATE VIEW wsp_step_roles AS SELECT 'expense' AS workflow, id AS step, job AS role FROM stages;
CREATE VIEW wsp_relations AS
  SELECT 'manages' AS relation, manager AS user, id AS other FROM employees WHERE manager NOT NULL;
CREATE VIEW wsp_cases AS SELECT DISTINCT 'expense' AS workflow, expense AS case_id FROM tasks;
CREATE VIEW wsp_labels AS
  SELECT 'user' AS kind, id, name AS label FROM employees
  UNION ALL SELECT 'step', id, title FROM stages;

-- The policy itself goes in the ordinary tables that wsp_init makes for the rest.
SELECT wsp_init() AS tables_created;
INSERT INTO wsp_role_hierarchy VALUES
  ('manager', 'staff'), ('accountant', 'staff'), ('controller', 'accountant'),
  ('controller', 'manager');
INSERT INTO wsp_constraints(workflow, name, kind, argument) VALUES
  ('expense', 'own manager', 'related', 'manages'), ('expense', 'four eyes', 'separation', NULL);
INSERT INTO wsp_constraint_steps VALUES
  ('expense', 'own manager', 20, 1), ('expense', 'own manager', 10, 2),
  ('expense', 'four eyes', 30, NULL), ('expense', 'four eyes', 40, NULL);

-- This makes the view wsp_assignments over the tasks, and the triggers that judge each write.
SELECT wsp_guard('tasks', '{"workflow": "expense", "case": "expense", "step": "stage",
                            "user": "employee", "done": "finished"}') AS triggers_created;

-- Jon has submitted expense 500; its other tasks are waiting.
INSERT INTO tasks(expense, stage, employee, finished) VALUES
  (500, 10, 2, 1), (500, 20, NULL, 0), (500, 30, NULL, 0), (500, 40, NULL, 0);
