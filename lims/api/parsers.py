import io
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

MAX_BYTES = 2**21
MAX_DEPTH = 20


class BoundedJSONParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(MAX_BYTES + 1)
        if len(body) > MAX_BYTES:
            raise ParseError(f"A JSON body can be at most {MAX_BYTES // 2**20} MiB.")
        try:
            data = super().parse(io.BytesIO(body.removeprefix(b"\xef\xbb\xbf")), media_type, parser_context)
            _check_depth(data, MAX_DEPTH)
        except RecursionError:
            raise ParseError(f"JSON can be nested at most {MAX_DEPTH} deep.") from None
        return data


def _check_depth(data: Any, allowed: int) -> None:
    if isinstance(data, dict | list):
        if not allowed:
            raise RecursionError
        for item in data.values() if isinstance(data, dict) else data:
            _check_depth(item, allowed - 1)
