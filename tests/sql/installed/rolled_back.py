"""Under Django's test runner, which flushes after each test and loads its own dump before."""
from django.db import IntegrityError
from django.test import TransactionTestCase

from expenses.models import Employee, Task


class RollbackTest(TransactionTestCase):
    serialized_rollback = True

    def test_first(self):
        self.assertFalse(Task.objects.exists())
        Employee.objects.create(name="Kim", job="controller")
        lee = Employee.objects.create(name="Lee", job="accountant")
        Task.objects.create(expense=1, stage="check", employee=lee, finished=True)
        with self.assertRaises(IntegrityError):
            Task.objects.all().delete()

    test_second = test_first
