# Word by word: prefix probabilities and surprisal, on the screen and for a spreadsheet.
grammar: {path: grammars/flights.pcfg}
input: {sentences: [I want a meal, does TWA include the meal]}
queries: [prefix_log_probabilities, surprisal]
outputs:
  - {format: text}
  - {format: csv, path: out/surprisal.csv}
