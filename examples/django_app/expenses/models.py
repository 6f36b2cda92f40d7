from django.db import models


class Employee(models.Model):
    name = models.TextField()
    job = models.TextField(db_index=True)


class Task(models.Model):
    expense = models.IntegerField(db_index=True)
    stage = models.TextField()
    employee = models.ForeignKey(Employee, null=True, on_delete=models.PROTECT)
    finished = models.BooleanField(default=False)
    note = models.TextField(default="")
