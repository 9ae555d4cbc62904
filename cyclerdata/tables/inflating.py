"""A member of a zip, inflated about twice as fast as `zipfile` does it."""

import io
import struct
import zipfile
from collections.abc import Iterator

try:
    from isal import isal_zlib as zlib
except ImportError:  # it is not built for every processor
    import zlib  # type: ignore[no-redef]

# What is inflated at once stays in the processor's cache.
_PACKED_BYTES, _BLOCK_BYTES = 2**16, 2**19
_LOCAL_HEADER = struct.Struct("<26xHH")  # the lengths of the name and of the extra field


def inflated(archive: bytes, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """In blocks. Raises `BadZipFile`, at the latest after the last block, if it is not as `entry` states."""
    size = checksum = 0
    try:
        for block in _blocks(archive, entry):
            size, checksum = size + len(block), zlib.crc32(block, checksum)
            if size > entry.file_size:
                break
            yield block
    except (zlib.error, struct.error, EOFError) as error:  # type: ignore[misc]
        raise zipfile.BadZipFile(f"{entry.filename} cannot be inflated.") from error
    if (size, checksum) != (entry.file_size, entry.CRC):
        raise zipfile.BadZipFile(f"{entry.filename} does not have its stated size and checksum.")


def _blocks(archive: bytes, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    if entry.compress_type != zipfile.ZIP_DEFLATED:
        with zipfile.ZipFile(io.BytesIO(archive)) as whole, whole.open(entry) as stream:
            yield from iter(lambda: stream.read(_BLOCK_BYTES), b"")
        return
    name_bytes, extra_bytes = _LOCAL_HEADER.unpack_from(archive, entry.header_offset)
    start = entry.header_offset + _LOCAL_HEADER.size + name_bytes + extra_bytes
    packed = memoryview(archive)[start : start + entry.compress_size]
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    for at in range(0, len(packed), _PACKED_BYTES):
        block = inflater.decompress(packed[at : at + _PACKED_BYTES], _BLOCK_BYTES)
        yield block
        while not inflater.eof and (inflater.unconsumed_tail or len(block) == _BLOCK_BYTES):
            yield (block := inflater.decompress(inflater.unconsumed_tail, _BLOCK_BYTES))
        if inflater.eof:
            return
