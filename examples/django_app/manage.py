"""Purchases and expenses guarded by wspext. With wspext installed: python manage.py test"""
import pathlib

from django.conf import settings
from django.core.management import execute_from_command_line

DATABASE = pathlib.Path(__file__).with_name("expenses.db")

if __name__ == "__main__":
    settings.configure(
        INSTALLED_APPS=["wspext.django", "expenses", "purchases"],
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATABASE}},
        DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    )
    execute_from_command_line()
