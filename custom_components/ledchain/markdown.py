"""Keep a user's words from being read as markup. Internal."""

import string

_ESCAPES = str.maketrans({mark: f"\\{mark}" for mark in string.punctuation})


def escape(text: str) -> str:
    """Return Markdown that shows text as it was typed, on one line.

    This is for descriptions. The frontend shows titles as plain text, backslashes included.
    """
    return " ".join(text.split()).translate(_ESCAPES)
