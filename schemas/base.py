"""What all models share: exact decimals, and keys that are left out when they say nothing."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, WithJsonSchema


def fixed(value: Decimal) -> str:
    """A decimal with all its places and no exponent."""
    return format(value, "f")


def _refuse_float(value: object) -> object:
    if isinstance(value, float):
        raise ValueError("write the number as a string: a float has lost its places")
    return value


Number = Annotated[
    Decimal,
    BeforeValidator(_refuse_float),
    PlainSerializer(fixed, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"}),
]


def _says_nothing(value: object) -> bool:
    return value is None or value is False or value == [] or value == {}


def sparse(default: Any = None, description: str | None = None) -> Any:
    """A field that is absent from the JSON while it is null, false or empty."""
    if isinstance(default, list | dict):
        return Field(
            default_factory=type(default), exclude_if=_says_nothing, description=description
        )
    return Field(default=default, exclude_if=_says_nothing, description=description)


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)
