# What all the trees of a sentence say together.
grammar: {path: grammars/flights.pcfg}
input: {sentences: [can you book TWA flights]}
semirings: [entropy]
queries: [marginals, expected_counts, max_brackets, {sample: {n: 3, seed: 1}}]
outputs:
  - {format: text, options: {draw: 0}}
