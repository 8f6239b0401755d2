// What the summary and the passports share.
#import "/page.typ": *

#let verdict(which, words) = text(
  fill: verdict-colour.at(which),
  weight: if which == "deviates" { "bold" } else { "regular" },
  words,
)

// Ruled across only, under a shaded row of headings.
#let ruled(headings, ..arguments) = table(
  stroke: (x: none, y: hairline),
  fill: (_, y) => if y == 0 { wash },
  inset: (x: 4pt, y: 3.6pt),
  table.header(..headings),
  ..arguments,
)

#let note(words) = block(above: 0.6em, text(size: 8.5pt, fill: muted, words))
