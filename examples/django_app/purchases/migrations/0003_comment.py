"""An ordinary migration. Django remakes the table, and the guard outlasts that."""
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("purchases", "0002_guard")]
    operations = [migrations.AddField("Approval", "comment", models.TextField(default=""))]
