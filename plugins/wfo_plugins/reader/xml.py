"""XML, parsed safely."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from wfo.plugin import fault

LARGEST_BYTES = 50 * 2**20


def parse_xml(text: str, path: Path) -> Any:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        return ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))  # The text is decoded already.
    except (ElementTree.ParseError, DefusedXmlException) as error:
        raise fault(path, f"is not valid, safe XML ({error}).") from None
