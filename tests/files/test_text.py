import codecs
import gzip
import io
import os
import sys
import threading
import warnings

import pytest

from semicyk.errors import ConfigError, FileError, LimitError, SemicykWarning
from semicyk.files.text import format_suffix, read_lines, read_text, write_text

TEXT = "le café\n\n“déjà” vu\n"


@pytest.fixture
def file(tmp_path):
    def written(data):
        path = tmp_path / "input.txt"
        path.write_bytes(data)
        return path

    return written


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
    ],
)
def test_every_form_gives_the_clean_text(file, mark, encoding, end, pack):
    path = file(pack(mark + TEXT.replace("\n", end).encode(encoding)))
    assert read_text(path)[:2] == (TEXT, encoding)
    assert list(read_lines(path)) == ["le café", "", "“déjà” vu"]


def test_windows_1252_is_a_guess_that_is_reported(file):
    path = file(b"plain\n" + TEXT.encode("cp1252"))
    with pytest.warns(SemicykWarning, match=r"input.txt:2: .*'café'.*--encoding"):
        decoded = read_text(path)
    assert decoded.text == "plain\n" + TEXT
    assert "Windows-1252" in decoded.note


def test_a_guess_that_touches_only_comments_is_a_note_alone(file):
    with warnings.catch_warnings(action="error"):
        decoded = read_text(file("# Göteborg\nS -> a".encode("latin-1")))
    assert decoded.text == "# Göteborg\nS -> a"
    assert "Windows-1252" in decoded.note


def test_a_named_encoding_is_used_unless_a_mark_contradicts_it(file):
    assert read_text(file("кот".encode("cp1251")), encoding="cp1251") == ("кот", "cp1251", None)
    assert read_text(file("кот".encode("utf-8-sig")), encoding="cp1251").text == "кот"
    assert read_text(file("a b".encode("utf-16-be")), encoding="utf-16").text == "a b"


@pytest.mark.parametrize("name", ["utf-9", "base64", ""])
def test_an_unknown_encoding_is_refused(file, name):
    with pytest.raises(ConfigError, match="unknown encoding"):
        read_text(file(b"a"), encoding=name)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\ncaf\xc3\xa9\ncaf\xe9\n", None, ":3: mixed encodings: line 2 is UTF-8"),
        (b"a\ncaf\xe9\ncaf\xc3\xa9\n", None, ":2: mixed encodings: line 3 is UTF-8"),
        (b"a\r\nb\r\ncaf\xe9 x\r\n", "utf-8", ":3: this is not utf-8"),
        (b"a\nPK\x03\x04\0\0", None, ":2: this is not plain text"),
        ("a b".encode("utf-16")[:-1], None, "not utf-16-le"),
        (gzip.compress(b"some text", mtime=0)[:-6], None, "cut short"),
        (gzip.compress(b"some text", mtime=0)[:-8] + b"12345678", None, "damaged"),
    ],
)
@pytest.mark.filterwarnings("ignore::semicyk.errors.SemicykWarning")
def test_what_cannot_be_decoded_is_named(file, data, encoding, message):
    with pytest.raises(FileError, match=message):
        read_text(file(data), encoding=encoding)


def test_characters_and_line_ends_may_straddle_chunks(file):
    lines = ["é€" * (n % 7) for n in range(40_000)]
    assert list(read_lines(file("\r\n".join(lines).encode()))) == lines


def test_joined_files_read_as_one(file):
    part = gzip.compress("a\n".encode("utf-8-sig"))
    assert read_text(file(part + part + b"\0\0")).text == "a\na\n"


def test_an_empty_file_has_no_lines(file):
    assert list(read_lines(file(b""))) == []


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_over_the_limit_is_refused_before_its_first_line(file, pack):
    path = file(pack(b"a\n" * 100_000))
    assert len(read_text(path, max_bytes=200_000).text) == 200_000
    with pytest.raises(LimitError, match="199,999 bytes"):
        next(read_lines(path, max_bytes=199_999))


def test_standard_input_is_decoded_and_limited(monkeypatch):
    data = gzip.compress(TEXT.encode("utf-16"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert read_text("-").text == TEXT
    sys.stdin.seek(0)
    with pytest.raises(LimitError, match="<stdin>"):
        read_text("-", max_bytes=10)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_line_of_a_pipe_arrives_before_the_pipe_ends(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    received = threading.Event()

    def write():
        with open(pipe, "wb", buffering=0) as stream:
            stream.write(b"a\n")
            stream.write(b"in time\n" if received.wait(10) else b"too late\n")

    threading.Thread(target=write).start()
    lines = read_lines(pipe)
    assert next(lines) == "a"
    received.set()
    assert list(lines) == ["in time"]


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(FileError, match="cannot read") as caught:
            read_text(path)
        assert caught.value.source == str(path)


def test_writing_makes_folders_and_compresses(tmp_path):
    write_text(path := tmp_path / "new" / "g.cfg.gz", TEXT)
    assert gzip.decompress(path.read_bytes()).decode() == TEXT
    assert format_suffix(path) == ".cfg"


def test_writing_keeps_links_and_permissions(file, tmp_path):
    (path := file(b"old")).chmod(0o600)
    (link := tmp_path / "link").symlink_to(path)
    write_text(link, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == (
        "new",
        0o600,
        True,
    )


def test_a_failed_write_leaves_the_old_file(file, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = file(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="No space"):
        write_text(path, "new")
    assert [(p.name, p.read_text()) for p in path.parent.iterdir()] == [("input.txt", "old")]


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_an_open_descriptor_is_added_to_and_not_replaced(file):
    path = file(b"old ")
    with open(path, "ab") as log:
        write_text(f"/dev/fd/{log.fileno()}", "new")
    assert path.read_text() == "old new"
