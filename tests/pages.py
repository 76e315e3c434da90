"""Reading a report back: its packed data, and its prose."""

import base64
import html
import json
import re
import zlib

import pandas as pd


def unpacked(page):
    """The facts, and the pairs as a table."""
    facts, codes = (
        zlib.decompress(base64.b64decode(re.search(f'id="{name}">([^<]*)<', page)[1])) for name in ("facts", "codes")
    )
    facts, columns, at = json.loads(facts), {}, 0
    n = facts["nPairs"]
    for column in facts["columns"]:
        planes = [codes[at + byte * n : at + (byte + 1) * n] for byte in range(column["bytes"])]
        places = [int.from_bytes(entry, "little") for entry in zip(*planes, strict=True)]
        columns[column["name"]] = [column["values"][place] for place in places]
        if "texts" in column:
            columns[f"{column['name']} text"] = [column["texts"][place] for place in places]
        at += n * column["bytes"]
    ends = {role: [facts["names"][series] for series in columns[role]] for role in ("source", "target")}
    return facts, pd.DataFrame(columns | ends)


def prose(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", re.search("<main>.*</main>", page, re.S)[0])).split())
