from django.db import models


class Employee(models.Model):
    id = models.AutoField(primary_key=True)
    name = models.TextField()
    job = models.TextField(db_index=True)


class Task(models.Model):
    id = models.AutoField(primary_key=True)
    expense = models.IntegerField(db_index=True)
    stage = models.TextField()
    employee = models.ForeignKey(Employee, null=True, on_delete=models.PROTECT)
    finished = models.BooleanField(default=False)
    note = models.TextField(default="")
