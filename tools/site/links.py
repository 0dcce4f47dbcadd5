"""Fails if a page of the site links to a file, or to a place in one, that is not there."""

import functools
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit


@functools.cache
def anchors(page: Path) -> set[str]:
    return set(re.findall(r'\b(?:id|name)="([^"]+)"', page.read_text()))


def broken_links(page: Path) -> Iterator[str]:
    tags = r'<(?:a|img|link|script)\b[^>]*\b(?:href|src)="([^"]+)"'
    for link in re.findall(tags, page.read_text()):
        parts = urlsplit(link)
        if parts.scheme or parts.path.startswith("/"):
            continue
        # Doxygen links to this section even where it leaves it out, as for a private nested class.
        if link == "#nested-classes":
            continue
        target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
        if not target.exists() or (
            parts.fragment and unquote(parts.fragment) not in anchors(target)
        ):
            yield f"{page}: {link}"


if __name__ == "__main__":
    pages = list(Path(sys.argv[1]).rglob("*.html"))
    broken = sorted({link for page in pages for link in broken_links(page)})
    if broken or not pages:
        sys.exit("\n".join(["Broken links:", *broken]) if pages else "The site has no pages.")
