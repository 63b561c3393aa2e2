# Each input is taken as the start of a sentence: what may come next, and how likely is it?
grammar: {path: grammars/flights.pcfg}
input: {sentences: [can you, I want the]}
queries: [next_tokens]
