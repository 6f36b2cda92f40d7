from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("expenses", "0001_tables")]
    operations = [
        migrations.CreateModel(
            "Request",
            [
                ("id", models.AutoField(primary_key=True)),
                ("requester", models.ForeignKey("expenses.Employee", models.PROTECT)),
                ("amount", models.IntegerField()),
                ("status", models.TextField(default="pending")),
            ],
        ),
        migrations.CreateModel(
            "Approval",
            [
                ("id", models.AutoField(primary_key=True)),
                ("request", models.ForeignKey("purchases.Request", models.PROTECT)),
                ("approver", models.ForeignKey("expenses.Employee", models.PROTECT)),
                ("stage", models.TextField()),
                ("decision", models.TextField()),
            ],
        ),
    ]
