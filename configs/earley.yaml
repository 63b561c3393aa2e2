# Earley's item sets, and for the rejected sentence the reason and the pieces that do parse.
grammar: {path: grammars/sums.cfg}
input: {sentences: ["x+x*x", "x*x+)"]}
algorithm: earley
partial: true
outputs:
  - {format: table}
