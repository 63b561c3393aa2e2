# Random sentences from the grammar, each with its probability and its number of trees.
grammar: {path: grammars/flights.pcfg}
input: {generate: {n: 8, seed: 1, max_length: 10}}
semirings: [probability, counting]
outputs:
  - {format: csv}
