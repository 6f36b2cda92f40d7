from django.core.management import call_command
from django.db import IntegrityError, connection
from django.test import TransactionTestCase

from expenses.models import Employee
from purchases.models import Approval, Request

REFUSAL = (
    'Ann cannot take "check", because Ann did "request" and "four eyes" needs different people.'
)


def inbox(employee: Employee) -> list[tuple[int, str]]:
    with connection.cursor() as cursor:
        sql = "SELECT case_id, step FROM wsp_tasks('purchase') WHERE user = %s"
        return list(cursor.execute(sql, [employee.id]))


class PurchaseTest(TransactionTestCase):
    def setUp(self) -> None:
        self.ann = Employee.objects.create(name="Ann", job="accountant")
        self.lee = Employee.objects.create(name="Lee", job="accountant")
        self.kim = Employee.objects.create(name="Kim", job="controller")
        self.max = Employee.objects.create(name="Max", job="controller")
        self.request = Request.objects.create(requester=self.ann, amount=9000)

    def answer(self, who: Employee, stage: str, decision: str = "approved") -> None:
        Approval.objects.create(request=self.request, approver=who, stage=stage, decision=decision)

    def mark(self, status: str) -> None:
        Request.objects.filter(id=self.request.id).update(status=status)

    def test_a_request_goes_from_inbox_to_inbox(self) -> None:
        self.assertEqual(inbox(self.lee), [(self.request.id, "check")])
        self.assertEqual(inbox(self.ann) + inbox(self.kim), [])
        self.answer(self.lee, "check")
        self.assertEqual(inbox(self.kim), [(self.request.id, "release")])
        self.answer(self.kim, "release")
        with self.assertRaises(IntegrityError):
            self.mark("approved")
        self.answer(self.max, "release")
        self.mark("approved")

    def test_a_refusal_says_why(self) -> None:
        with self.assertRaisesMessage(IntegrityError, REFUSAL):
            self.answer(self.ann, "check")

    def test_a_rejection_ends_the_request(self) -> None:
        self.answer(self.lee, "check")
        self.answer(self.kim, "release", "rejected")
        self.assertEqual(inbox(self.max), [])
        with self.assertRaises(IntegrityError):
            self.mark("approved")
        self.mark("rejected")

    def test_an_edit_voids_the_approvals_for_good(self) -> None:
        self.answer(self.lee, "check")
        self.request.amount = 90000
        self.request.save()
        call_command("migrate", "purchases", "0002", verbosity=0)
        call_command("migrate", verbosity=0)
        self.assertEqual(inbox(self.lee), [(self.request.id, "check")])
        with self.assertRaises(IntegrityError):
            self.answer(self.kim, "release")
