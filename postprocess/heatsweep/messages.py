"""The library's messages speak of a command's options. Here they come to speak of keywords."""

import re

PLURAL = {"param": "params", "column": "columns", "reverse-param": "reverse_params"}
PLACEHOLDER = r"[A-Z]{2,}\b(?:,\.\.\.)?"
NUMBER = r"\d+(?:\.\d+)?\b"
VALUE = rf"'[^']*'|\w+=\w+|{PLACEHOLDER}|{NUMBER}|(?:skip|bridge|all|tab|space)\b"
OPTION = re.compile(rf"(?<![^\s(])--([a-z][\w-]*)(?: ({VALUE})|(=\S*[^\s;]))?")


def _literal(text: str) -> str:
    if re.fullmatch(PLACEHOLDER, text):
        return "..."
    return text if re.fullmatch(NUMBER, text) else repr(text)


def _keyword(match: re.Match[str]) -> str:
    option, value = match[1], match[2]
    keyword = PLURAL.get(option, option.replace("-", "_"))
    if value is None:
        return f"`{keyword}`"
    name, equals, part = value.strip("'").partition("=")
    if (option, name) == ("column", "t"):
        return "`t`"
    return f"{keyword}={{{name!r}: {_literal(part)}}}" if equals else f"{keyword}={_literal(name)}"


def in_python(message: str) -> str:
    """Further lines quote the user's formula, and stay as they are."""
    first, newline, rest = message.removeprefix("the arrays: ").partition("\n")
    first = re.sub(r"; (for example:|see) heatsweep \w+ --.*", "", first)
    return OPTION.sub(_keyword, first) + newline + rest
