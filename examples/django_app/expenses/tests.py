from django.core.management import call_command
from django.db import IntegrityError, connection
from django.test import TransactionTestCase

from expenses.models import Employee, Task

REFUSAL = (
    'Kim cannot take "check", because only Kim can take "release" '
    'and "four eyes" needs different people.'
)


class GuardTest(TransactionTestCase):
    def assert_refused(self, task: Task, employee: Employee) -> None:
        with self.assertRaisesMessage(IntegrityError, REFUSAL):
            Task.objects.filter(id=task.id).update(employee=employee)

    def test_the_guard_holds_before_and_after_a_migration(self) -> None:
        kim = Employee.objects.create(name="Kim", job="controller")
        lee = Employee.objects.create(name="Lee", job="accountant")
        task = Task.objects.create(expense=500, stage="check")
        call_command("migrate", "expenses", "0002", verbosity=0)
        self.assert_refused(task, kim)
        call_command("migrate", verbosity=0)
        self.assert_refused(task, kim)

        task.employee, task.finished = lee, True
        task.save()
        task.note = "A note changes nothing about who did what."
        task.save()
        with self.assertRaisesMessage(IntegrityError, "cannot be rewritten"):
            Task.objects.update(employee=None)
        with connection.cursor() as cursor:
            cursor.execute("SELECT message FROM wsp_lint('expense') WHERE severity = 'error'")
            self.assertEqual(cursor.fetchall(), [])
