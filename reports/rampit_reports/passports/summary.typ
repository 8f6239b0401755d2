// The pages before the passports.
#import "/page.typ": *
#import "parts.typ": *
#show: sheet
#set text(size: 9.5pt)
#set par(leading: 0.5em)

#let labels = data.labels

#document-title(labels.summary, below: if data.job != "" { data.job })
#align(center, fitted(data.selection, longest: 45))
#for finding in data.findings { par(strong(fitted(finding, longest: 45))) }

#heading(labels.standing)
#ruled(
  data.standing_headings,
  columns: (72mm, 22mm, 1fr),
  align: (left, center, left),
  ..data.standing.map(row => {
    (row.words, text(fill: verdict-colour.at(row.group, default: ink), strong(row.count)), text(size: 8.5pt, fitted(row.pits)))
  }).flatten(),
)
#note(data.standing_note)
#if data.waiver != none { par(fitted(data.waiver, longest: 45)) }

#heading(labels.totals)
#table(
  columns: (62mm, 22mm, 1fr),
  align: (left, right, left),
  stroke: (x: none, y: hairline),
  ..data.totals.map(((words, value, aside)) => (words, strong(value), pad(left: 4mm, text(size: 8.5pt, fill: muted, aside)))).flatten(),
)

#if data.shifts != () or data.shift_notes != () { heading(labels.shifts) }
#if data.shifts != () {
  ruled(
    data.shift_headings,
    columns: (16mm, 29mm, 1fr, 19mm, 21mm, 15mm, 21mm, 17mm),
    align: (x, _) => horizon + if x < 3 { left } else { right },
    ..data.shifts.map(((shift, opened, foreman, ..figures)) => (fitted(shift, longest: 5), opened, fitted(foreman, longest: 12), figures)).flatten(),
  )
}
#data.shift_notes.map(note).join()

#if data.controls != () { heading(labels.controls) }
#for control in data.controls {
  block(sticky: true, above: 1.2em, below: 0.7em, strong(fitted(control.title, longest: 45) + ": " + if control.outcome == none { verdict(control.verdict, labels.verdicts.at(control.verdict)) } else { control.outcome }))
  block(sticky: true, below: 0.7em, control.figures.join(". ") + ".")
  set text(size: 8.5pt)
  table(
    columns: (20mm, 1fr, 23mm) * 2,
    stroke: (x, _) => (y: 0.3pt + luma(220), left: if x == 3 { hairline }),
    inset: (x: 4pt, y: 3pt),
    ..control.results.map(result => (fitted(result.place, longest: 7), result.measured, verdict(result.verdict, labels.verdicts.at(result.verdict)))).flatten(),
  )
}

#if data.objections != () {
  heading(labels.objections)
  list(..data.objections.map(fitted.with(longest: 45)))
}
