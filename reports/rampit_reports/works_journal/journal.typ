// The works journal: sections of a header and a table, then the signatures.
#import "/page.typ": *
#show: sheet

#let across = data.headings.len()

// Longer remarks might not fit on one page, so their row may break.
#let short(row) = row.last().len() < 1200

#let header-lines(lines) = block(sticky: true, breakable: lines.len() > 9, above: 1.6em, below: 0.9em, grid(
  columns: (101mm, 1fr),
  column-gutter: 2mm,
  inset: (y: 3.2pt),
  stroke: (x, _) => if x == 1 { (bottom: hairline) },
  ..lines
    .map(line => (line.label, text(weight: if line.changed { "bold" } else { "regular" }, fitted(line.value))))
    .flatten(),
))

// The remarks of a cancelled pit say who struck it out, so they stay clear.
#let cells(row, shown) = (
  table.cell(breakable: not short(row), shown(strong(fitted(row.first(), longest: 7)))),
  ..row.slice(1, -1).map(shown),
  fitted(row.last(), longest: 18),
)

#let closing-block(closing) = {
  set text(size: 10pt)
  for finding in closing.findings { block(above: 1em, strong(fitted(finding, longest: 45))) }
  signature(closing.post, closing.foremen.first())
}

// One more column of no width ties the first signature to the last row, so that it never stands alone on a page.
#let form(rows, struck, closing) = {
  let tied = closing != none and rows != () and short(rows.last())
  let body = rows.enumerate().map(((k, row)) => (..cells(row, if k in struck { strike } else { it => it }), none)).flatten()
  if tied {
    body.last() = table.cell(rowspan: 2, breakable: false, none)
    body.push(table.cell(colspan: across, stroke: (x: none, bottom: none), inset: (x: 0pt, top: 8mm), align: left, closing-block(closing)))
  }
  set text(size: 9pt)
  set par(leading: 0.45em)
  table(
    columns: (..data.widths_mm.map(width => width * 1mm), 1fr, 0pt),
    align: (x, y) => horizon + if y > 1 and data.worded.at(x, default: true) { left } else { center },
    fill: (_, y) => if y < 2 { wash },
    stroke: (x, _) => if x < across { hairline },
    inset: (x, y) => if x == across { 0pt } else { (x: 3pt, y: if y == 1 { 2.5pt } else { 4.5pt }) },
    table.header(..data.headings, none, ..range(1, across + 1).map(place => text(size: 8pt, str(place))), none),
    ..body,
  )
  if closing != none and not tied { closing-block(closing) }
}

#if data.title != none { document-title(data.title.words, below: data.title.below) }
#for (place, section) in data.sections.enumerate(start: 1) {
  if section.header != () { header-lines(section.header) }
  form(section.rows, section.struck, if place == data.sections.len() { data.closing })
}
#if data.closing != none {
  for foreman in data.closing.foremen.slice(1) { signature(data.closing.post, foreman) }
}
