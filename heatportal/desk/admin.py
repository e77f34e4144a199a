from typing import Any

from django.contrib import admin

from contracts.core.models import owned_by


class OwnChoicesFilter(admin.RelatedFieldListFilter):
    """Django's filter by a relation offers every row of the table, whichever utility it is of."""

    def field_choices(self, field: Any, request: Any, model_admin: Any) -> list[tuple[Any, Any]]:
        rows = owned_by(field.related_model._default_manager.all(), request.utility)
        return [(row.pk, str(row)) for row in rows]


admin.FieldListFilter.register(
    lambda field: field.is_relation, OwnChoicesFilter, take_priority=True
)
