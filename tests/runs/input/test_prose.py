"""Text as it comes: running prose, and sheets with one word a row."""

import csv
import io
import math
from pathlib import Path

import pytest

from tests.runs.helpers import records, refusal, semicyk

# `She` costs nothing, a verb 1 bit, and then the full stop 2 bits, or `home` log2(4/3).
GRAMMAR = """
S -> 'She' V '.' [0.25] | 'She' V 'home' '.' [0.75]
V -> 'fell' [0.5] | 'ran' [0.5]
"""
HOME = math.log2(4 / 3)
PARSE = "parse w.pcfg -s boolean -f jsonl -i in.txt"
WORDS = "surprisal w.pcfg -i in.tsv --word-column word -f csv"


@pytest.fixture(autouse=True)
def files(here):
    Path("w.pcfg").write_text(GRAMMAR)


def measured(text, flags="", status=0):
    """The rows that come back for a sheet whose cells are parted by commas here, and the notes."""
    Path("in.tsv").write_text(text.replace(",", "\t").replace(" | ", "\n"))
    result = semicyk(f"{WORDS} {flags}", status)
    return list(csv.DictReader(io.StringIO(result.stdout))), result.stderr.splitlines()[:-1]


def bits(rows):
    return pytest.approx([float(row["surprisal"]) if row["surprisal"] else None for row in rows])


def test_prose_is_cut_into_sentences_and_tokens():
    Path("in.txt").write_text(
        "A title\n\nShe fell. She\n  ran home.\nShe ran.\n\n\n她来了。他走了。"
    )
    found = [" ".join(record["tokens"]) for record in records(f"{PARSE} --input-format prose")]
    assert found[:4] == ["A title", "She fell .", "She ran home .", "She ran ."]
    assert len(found) == 6
    [_, record, *_] = records(f"{PARSE} --input-format prose --tokens words")
    assert record["tokens"] == ["She", "fell."]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("She ran .\nShe fell. She ran.\nShe fell. She ran.", "in.txt:2: this looks like 2 sent"),
        ("She ran\nand ran\nhome.\nShe ran\nhome.", "in.txt:3: this line seems to continue"),
        ("She\nran\nhome.", "in.txt:3: each word so far is parsed as a sentence"),
        ("She ran .\nshe ran\nhome .\nA title\nCapt. Li ran.", None),
        ("Capt. Li ran . She fell .", None),
        ("She ran :\nhome , e.g. she ran ;", None),
    ],
)
def test_plain_input_that_looks_like_prose_gets_one_warning(text, warning):
    Path("in.txt").write_text(text)
    found = [line for line in semicyk(PARSE).stderr.splitlines() if "in a run) " in line]
    found = [line for line in found if "--tokens" not in line]
    assert [warning in line for line in found] == [True] * bool(warning)
    assert "input." not in semicyk(f"{PARSE} --input-format plain").stderr


@pytest.mark.parametrize("flags", ["", "--group-by item", "--group-by ITEM -j 2"])
def test_each_row_comes_back_once_with_its_columns(flags):
    text = "item,word,rt | 01,She,-3 | 01,fell.,4 | 01,She,5 | 01,,6 | 01,ran home,7 | 01,.,8"
    rows, notes = measured(f"{text} | 02,She,9 | 02,ran.,10", flags)
    assert bits(rows) == [0, 3, 0, None, 1 + HOME, 0, 0, 3]
    assert [row["rt"] for row in rows] == ["-3", *map(str, range(4, 11))]
    assert [row["index"] for row in rows] == list("00111122")
    assert [row["word"] for row in rows][:2] == ["She", "fell."]
    assert (rows[0]["item"], notes) == ("01", [])


def test_groups_part_sentences_that_have_no_stop():
    text = "item,word | 1,She | 1,fell | 2,She | 2,ran | 1,She | 1,fell"
    rows, notes = measured(text, "--group-by item")
    assert (bits(rows), notes) == ([0, 1] * 3, [])
    assert "no word ends a sentence" in measured(text)[1][0]


def test_merged_cells_mark_a_group_on_its_first_row():
    rows, [note] = measured("item,word | 1,She | ,fell | 2,She | ,ran", "--group-by item")
    assert bits(rows) == [0, 1] * 2
    assert "in.tsv:3: rows with no item go with the row above" in note


def test_interleaved_readers_are_gathered_or_doubted():
    words = ["She", "ran", "home."]
    text = "reader,word" + "".join(f" | {r},{word}" for word in words for r in "abc")
    rows, [note] = measured(text, "--group-by reader")
    assert bits(rows) == [0, 1, HOME] * 3
    assert "in.tsv:5: this row is read after earlier rows" in note
    assert "most rows repeat the word" in measured(text)[1][0]


def test_sums_by_region():
    text = "item,word,region,rt | 1,She,a,1 | 1,ran,b,2 | 1,home.,b,3 | 2,She,b,4 | 2,fell.,b,4"
    rows, _ = measured(text, "--group-by item --sum-by region")
    assert bits(rows) == [0, 1 + HOME, 3]
    assert [(row["word"], row["rt"]) for row in rows][1:] == [
        ("ran home.", "2 3"),
        ("She fell.", "4"),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('word | "She | fell." | word', ['"She', 'fell."', "word"]),
        ('word | She | "fell" | home.', ["She", '"fell"', "home."]),
        ('"word" | "She" | "fell."', ["She", "fell."]),
        ('word | """She" | "fell."""', ['"She', 'fell."']),
    ],
)
def test_quotation_marks_in_a_tab_separated_file(text, words):
    assert [row["word"] for row in measured(text)[0]] == words


def test_a_quotation_mark_that_would_swallow_rows_is_refused():
    Path("in.tsv").write_text('item,word\n1,"She\n1,fell."\n')
    assert "in.tsv:2: this word runs over several lines" in refusal(WORDS)


def test_the_rows_of_a_failed_or_rejected_sentence_come_back():
    text = "item,word | 1,She | 1,fell.,x | 2,She | 2,flew. | 3,She | 3,ran."
    rows, [note] = measured(text, "--group-by item", status=1)
    assert bits(rows) == [None, None, 0, math.inf, 0, 3]
    assert [row["unknown"] for row in rows][2:4] == ["false", "true"]
    assert "in.tsv:3: this row has 3 cells" in note


def test_other_commands_and_formats_read_the_sheet():
    measured("item,word | 1,She | 1,fell.")
    [record] = records(WORDS.replace("csv", "jsonl") + " --group-by item")
    assert (record["tokens"], record["carried"]) == (["She", "fell."], {"item": "1"})
    assert record["rows"][1] == {"item": "1", "word": "fell."}
    shown = semicyk("parse w.pcfg -i in.tsv --word-column word -s counting -f csv").stdout
    assert shown.splitlines()[1:] == ["0,1,She,0,true,1,,,", "0,1,fell.,1,true,1,,,"]


def test_a_sheet_of_words_that_is_read_as_sentences_gets_a_warning():
    measured("item,word | 1,She | 1,ran | 1,home.")
    assert "--word-column" in semicyk(WORDS.replace("--word-", "--text-")).stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{WORDS} --group-by itme", "did you mean 'item'"),
        (f"{WORDS} --text-column word", "either a word or a sentence"),
        (f"{WORDS} --input-format prose", "only a CSV or TSV file"),
        ("surprisal w.pcfg -i in.tsv --sum-by item", "--sum-by: this needs a sheet"),
    ],
)
def test_refusals(line, cause):
    measured("item,word | 1,She")
    assert cause in refusal(line)
