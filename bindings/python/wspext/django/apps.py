"""The app, and the form that an entry of the ledger has in a fixture."""
import functools
from typing import Any

from django.apps import AppConfig
from django.apps.registry import Apps
from django.db import models


@functools.cache
def entry_model() -> Any:
    """It is in a registry of its own, so it has no migration, content type or permissions."""

    class Ledger(models.Model):
        sequence = models.BigIntegerField(primary_key=True)
        # The other columns as a JSON object, since XML would lose the types of ids.
        entry = models.TextField()

        class Meta:
            apps = Apps()
            app_label = "wspext"
            managed = False

        def _save_table(self, *_: Any, **__: Any) -> bool:
            """Code that saves a dump's objects one by one runs under the guard, which makes its
            own entries."""
            return True

    return Ledger


class WspextConfig(AppConfig):
    name = "wspext.django"
    label = "wspext"

    def get_model(self, model_name: str, require_ready: bool = True) -> Any:
        """This is how Django's deserializers find a model."""
        if model_name.lower() == "ledger":
            return entry_model()
        return super().get_model(model_name, require_ready)
