"""The bytes of a file, a pipe or standard input: decompressed, and within the size limit."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import BinaryIO

from semicyk.errors import FileError, LimitError

_CHUNK = 1 << 16
_GZIP = b"\x1f\x8b"


def name_of(path: str | os.PathLike[str]) -> str:
    """What messages call the file."""
    return "<stdin>" if path == "-" else os.fspath(path)


def read_chunks(path: str | os.PathLike[str], max_bytes: int) -> Iterator[bytes]:
    """The content, as it arrives. A regular file over the limit yields nothing at all."""
    source = name_of(path)
    try:
        if path == "-":
            yield from _content(sys.stdin.buffer, max_bytes, source)
            return
        with open(path, "rb") as stream:
            status = os.fstat(stream.fileno())
            if stat.S_ISREG(status.st_mode):
                size = status.st_size
                if stream.peek(2).startswith(_GZIP):
                    size = sum(map(len, _content(stream, max_bytes, source)))
                    stream.seek(0)
                if size > max_bytes:
                    raise _too_large(max_bytes, source)
            yield from _content(stream, max_bytes, source)
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read: {getattr(error, 'strerror', error)}", source) from None


def _content(stream: BinaryIO, max_bytes: int, source: str) -> Iterator[bytes]:
    # read1 returns what a pipe holds now, where read would wait for a full chunk.
    read = partial(getattr(stream, "read1", stream.read), _CHUNK)
    chunks = _with_head(iter(read, b""))
    head = next(chunks)
    chunks = chain([head], chunks)
    if head.startswith(_GZIP):
        chunks = _with_head(_gunzipped(chunks, source))
    return _limited(chunks, max_bytes, source)


def _with_head(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The same bytes, with a first chunk that holds any whole mark, even from a slow pipe."""
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= 4 or head.endswith(b"\n"):
            break
    yield head
    yield from chunks


def _gunzipped(chunks: Iterator[bytes], source: str) -> Iterator[bytes]:
    import zlib

    gzip_format = zlib.MAX_WBITS | 16
    member = zlib.decompressobj(gzip_format)
    try:
        for data in chunks:
            while data:
                if member.eof:  # `cat a.gz b.gz` is one valid file, and may be padded with zeros.
                    if not (data := data.lstrip(b"\0")):
                        break
                    member = zlib.decompressobj(gzip_format)
                yield member.decompress(data, _CHUNK)
                data = member.unused_data if member.eof else member.unconsumed_tail
    except zlib.error as error:
        raise FileError(f"the gzip data is damaged ({error})", source) from None
    if not member.eof:
        raise FileError("the gzip data is cut short", source)


def _limited(chunks: Iterator[bytes], max_bytes: int, source: str) -> Iterator[bytes]:
    total = 0
    for chunk in chunks:
        total += len(chunk)
        if total > max_bytes:
            raise _too_large(max_bytes, source)
        yield chunk


def _too_large(max_bytes: int, source: str) -> LimitError:
    return LimitError(
        f"the content is larger than the limit of {max_bytes:,} bytes; "
        "raise it with --max-file-size (limits.max_file_size in a run, max_bytes in Python)",
        source,
    )
