"""What users have stored keeps opening. Add a case for each format version, and change none."""

import pytest

import semicyk

ESTIMATED_1 = """\
version: 1
start: ROOT
rules:
  ROOT:
    NP_1: 1.0
  NP_1:
    -LRB- @NP: 1.0
  "@NP":
    N_1 N_2: 1.0
lexicon:
  -LRB-:
    -LRB-: 1.0
  N_1:
    "<rare:N:a>": 0.25
    "<unk>": 0.75
  N_2:
    "<unk:Aa:ng>": 0.5
    "<unk>": 0.5
annotation:
  labels:
    NP: [NP_1]
    N: [N_1, N_2]
  spliced: ["@NP"]
  suffix_length: 4
  pooled:
    "<rare:N:a>": [yak]
"""


def test_an_estimated_grammar_of_version_1(tmp_path):
    (path := tmp_path / "grammar.yaml").write_text(ESTIMATED_1)
    parse = semicyk.Parser(semicyk.load(path)).parse("( yak Walking")
    assert str(parse.best().tree) == r"(ROOT (NP (-LRB- \() (N yak) (N Walking)))"
    assert parse.probability() == pytest.approx(0.25 * 0.5)
