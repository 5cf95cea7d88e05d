"""Keeping credentials and endpoints out of the run log, the logs and errors."""

import os
import re
from collections.abc import Mapping
from typing import TypeVar

HIDDEN = "[hidden]"
_SECRET_NAME = re.compile(
    r"secret|passw|pwd|token|credential|authorization|endpoint|connection.?string"
    r"|(?<![a-z])(key|apikey|accesskey|accountkey|privatekey|sas|pass)(?![a-z])|auth$",
    re.IGNORECASE,
)
# An innocent option may carry one: as a Java property, in a URL, or as a header.
_SECRET_INSIDE = re.compile(
    r"(secret|passw|pwd|token|key|sig)[\w.-]*=|://[^/\s]*:[^/\s]*@|\bbearer\s", re.IGNORECASE
)
_STORE_VARIABLES = ("AWS_", "AZURE_", "GOOGLE_")
_SHORTEST = 8  # A shorter text would be found inside ordinary words and figures.
_remembered: set[str] = set()

Value = TypeVar("Value")


def is_secret(name: str, value: object) -> bool:
    """Say whether an option of Spark's, or of a store's, must not be shown."""
    return not isinstance(value, bool) and bool(
        _SECRET_NAME.search(name) or _SECRET_INSIDE.search(str(value))
    )


def with_secrets_hidden(options: Mapping[str, Value]) -> dict[str, Value | str]:
    """Give the options, with a mark in place of each secret value."""
    return {name: HIDDEN if is_secret(name, value) else value for name, value in options.items()}


def remember_secrets(options: Mapping[str, object]) -> None:
    """Have `without_secrets` hide the secret ones among these options' values."""
    _remembered.update(str(value) for name, value in options.items() if is_secret(name, value))


def without_secrets(text: str) -> str:
    """Give a message, such as a library's, without any secret that this process knows of."""
    remember_secrets({name: x for name, x in os.environ.items() if name.startswith(_STORE_VARIABLES)})
    for secret in sorted(_remembered.copy(), key=len, reverse=True):
        if len(secret) >= _SHORTEST:
            text = text.replace(secret, HIDDEN)
    return text
