from django.db import migrations, models


class Migration(migrations.Migration):
    operations = [
        migrations.CreateModel(
            "Employee",
            [
                ("id", models.AutoField(primary_key=True)),
                ("name", models.TextField()),
                ("job", models.TextField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            "Task",
            [
                ("id", models.AutoField(primary_key=True)),
                ("expense", models.IntegerField(db_index=True)),
                ("stage", models.TextField()),
                ("employee", models.ForeignKey("expenses.Employee", models.PROTECT, null=True)),
                ("finished", models.BooleanField(default=False)),
            ],
        ),
    ]
