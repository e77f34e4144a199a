from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.core.errors import Refusal
from contracts.networks.models import Utility
from contracts.tables import limits
from contracts.tables.columns import Column
from contracts.tables.values import DAY_FIRST, MONTH_FIRST

_FROM_THE_FILE = ("", _("Tell from the file"))


class UploadForm(forms.Form):
    import_file = forms.FileField(label=_("File"), max_length=255)
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[_FROM_THE_FILE, (".", _("Point: 1234.5")), (",", _("Comma: 1234,5"))],
    )
    date_order = forms.ChoiceField(
        label=_("Dates with slashes"),
        required=False,
        choices=[
            _FROM_THE_FILE,
            (DAY_FIRST, _("Day first: 31/12/2025")),
            (MONTH_FIRST, _("Month first: 12/31/2025")),
        ],
    )

    def __init__(self, *args: Any, utility: Utility, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.utility = utility
        self.fields["import_file"].help_text = limits.stated_limits()

    def clean_import_file(self) -> Any:
        file = self.cleaned_data["import_file"]
        try:
            limits.check_size(file.size)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
        return file


class ColumnsForm(forms.Form):
    """One choice for each header of a file."""

    def __init__(
        self, data: Any, headings: Sequence[dict[str, Any]], columns: Sequence[Column]
    ) -> None:
        super().__init__(data)
        self.headings, self.columns = headings, columns
        choices = [("", _("Leave out")), *((column.key, column.label) for column in columns)]
        for heading in headings:
            self.fields[f"column_{heading['index']}"] = forms.ChoiceField(
                label=heading["text"],
                label_suffix="",
                choices=choices,
                required=False,
                initial=heading["column"],
            )

    def rows(self) -> list[tuple[forms.BoundField, list[str]]]:
        return [(field, h["examples"]) for field, h in zip(self, self.headings, strict=True)]

    def clean(self) -> None:
        chosen = list(self.cleaned_data.values())
        for column in self.columns:
            if chosen.count(column.key) > 1:
                message = _("Choose “%(column)s” only once.")
            elif column.required and column.key not in chosen:
                message = _("Choose a column for “%(column)s”.")
            else:
                continue
            self.add_error(None, message % {"column": column.label})

    def choices(self) -> dict[str, str]:
        """What differs from how the file was understood, by the header's name."""
        chosen = ((h, self.cleaned_data[f"column_{h['index']}"]) for h in self.headings)
        return {heading["name"]: key for heading, key in chosen if key != heading["column"]}
