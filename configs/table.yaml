# The classroom algorithm and its triangular table. Add --set outputs.0.format=latex for a handout.
grammar: {path: grammars/ab.cfg}
input: {sentences: [baaba]}
require_cnf: true
semirings: [boolean, forest]
outputs:
  - {format: table}
