"""The properties of CSS that decide what a person sees, and their values in a `style` attribute."""

import re
from typing import NamedTuple

_NEEDED = re.compile(
    r"display|visibility|opacity|content|text-decoration(?:-line)?|background(?:-image)?"
    r"|font(?:-size|-family)?|--.*"
)
_DECLARATION = re.compile(r"""(?<![\w-])([\w-]++)\s*+:((?:\([^()]*+\)|"[^"]*+"|'[^']*+'|[^;])*+)""")
_IMPORTANT = re.compile(r"!\s*important", re.IGNORECASE)
_COMMENT = re.compile(r"/\*[^*]*+\*/")
_INLINE = 2_000_000  # above every layer of a sheet


class Declaration(NamedTuple):
    value: str
    rank: tuple[bool, int]  # whether it is important, and its layer; the higher wins


Style = dict[str, Declaration]  # by property, in lower case


def is_needed(name: str) -> bool:
    return bool(_NEEDED.fullmatch(name))


def hides(value: str) -> bool:
    """Whether this value of `display` or `visibility` hides."""
    return value.lower() in ("none", "hidden", "collapse")


def declare(style: Style, name: str, declaration: Declaration) -> None:
    """Set a property, unless an earlier declaration outranks this one."""
    if name not in style or declaration.rank >= style[name].rank:
        style[name] = declaration


def with_inline(style: Style, attribute: str) -> Style:
    """Return the style that the sheets give, with that of the element's own attribute over it."""
    style = dict(style)
    for name, text in _DECLARATION.findall(_COMMENT.sub("", attribute)):
        value, important = _IMPORTANT.subn("", text)
        declare(style, name.lower(), Declaration(value.strip(), (bool(important), _INLINE)))
    return style


def value_of(style: Style, *names: str) -> str:
    """Return the values of these properties, joined. A shorthand is one property among them."""
    return " ".join(style[name].value for name in names if name in style)
