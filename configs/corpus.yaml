# A file of sentences on two cores. If it is interrupted, add --resume. The sentences are
# model-written.
grammar: {path: grammars/flights.pcfg}
input: {path: sentences/flights.txt}
semirings: [counting, log, viterbi]
outputs:
  - {format: jsonl, path: out/corpus.jsonl}
  - {format: csv, path: out/corpus.csv}
jobs: 2
