"""States the policy, and guards the requests and their approvals."""
from django.db import migrations

STATEMENTS = [
    # A migration runs with the views put aside, and wsp_import needs them.
    "SELECT wsp_resume()",
    """SELECT wsp_import('purchase', '{
    "steps": [{"step": "request", "anyone": true, "opens": true},
              {"step": "check",   "roles": ["accountant"]},
              {"step": "release", "roles": ["controller"], "if": "amount > 5000", "needs": 2}],
    "flow": "in order",
    "rules": {"four eyes": {"different": ["request", "check", "release"]}}}')""",
    """SELECT wsp_guard('purchases_request', '{"workflow": "purchase", "case": "id",
    "opened_by": "requester_id", "state": "status"}')""",
    """SELECT wsp_guard('purchases_approval', '{"workflow": "purchase", "case": "request_id",
    "step": "stage", "user": "approver_id", "state": "decision"}')""",
]


class Migration(migrations.Migration):
    # That migration of `expenses` shows the employees and their jobs to wspext.
    dependencies = [("purchases", "0001_tables"), ("expenses", "0002_guard")]
    operations = [migrations.RunSQL(STATEMENTS)]
