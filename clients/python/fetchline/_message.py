from collections.abc import Mapping
from dataclasses import dataclass, fields


@dataclass(frozen=True, repr=False)
class Message:
    """The base of the protocol's messages."""

    def __repr__(self) -> str:
        """Shows only the fields that say something."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        shown = (
            f"{field.name}={value!r}"
            for field, value in values
            if value != field.default and not (isinstance(value, Mapping) and not value)
        )
        return f"{type(self).__name__}({', '.join(shown)})"
