"""Shows the employees to wspext, states the policy, and guards the tasks."""
from django.db import migrations

STATEMENTS = [
    "CREATE VIEW wsp_users AS SELECT id AS user FROM expenses_employee",
    "CREATE VIEW wsp_user_roles AS SELECT id AS user, job AS role FROM expenses_employee",
    "CREATE VIEW wsp_labels AS SELECT 'user' AS kind, id, name AS label FROM expenses_employee",
    "SELECT wsp_init()",
    """INSERT INTO wsp_step_roles VALUES
    ('expense', 'check', 'accountant'), ('expense', 'release', 'controller')""",
    "INSERT INTO wsp_steps(workflow, step) SELECT workflow, step FROM wsp_step_roles",
    "INSERT INTO wsp_role_hierarchy VALUES ('controller', 'accountant')",
    "INSERT INTO wsp_constraints(workflow, name, kind) VALUES ('expense', 'four eyes', 'sod')",
    "INSERT INTO wsp_constraint_steps SELECT workflow, 'four eyes', step, NULL FROM wsp_steps",
    """SELECT wsp_guard('expenses_task', '{"workflow": "expense", "case": "expense",
    "step": "stage", "user": "employee_id", "done": "finished"}')""",
]


class Migration(migrations.Migration):
    dependencies = [("expenses", "0001_tables")]
    operations = [migrations.RunSQL(STATEMENTS)]
