from django.db import models

from expenses.models import Employee


class Request(models.Model):
    """The table of cases."""

    id = models.AutoField(primary_key=True)
    requester = models.ForeignKey(Employee, on_delete=models.PROTECT)
    amount = models.IntegerField()
    status = models.TextField(default="pending")


class Approval(models.Model):
    """The log of answers: approved, rejected or returned."""

    id = models.AutoField(primary_key=True)
    request = models.ForeignKey(Request, on_delete=models.PROTECT)
    approver = models.ForeignKey(Employee, on_delete=models.PROTECT)
    stage = models.TextField()
    decision = models.TextField()
    comment = models.TextField(default="")
