# Fit the weights to plain sentences by EM, save the grammar, then parse with it.
grammar: {path: grammars/flights.pcfg}
train:
  input: {path: sentences/flights.txt}
  iterations: 5
  path: out/trained.pcfg
input: {sentences: [can you book TWA flights]}
semirings: [probability, viterbi]
