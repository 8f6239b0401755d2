// A page for each pit.
#import "/page.typ": *
#import "parts.typ": *
#show: sheet
#set text(size: 9pt)
#set par(leading: 0.45em)

#let labels = data.labels
#let (width, height) = (165mm, 72mm)
#let shot-colour = rgb("#b45309")
#let dashed = (paint: ink, thickness: 0.7pt, dash: "dashed")

#let at(point) = (point.at(0) * width, point.at(1) * height)
// Many lines make one curve, since each placed element costs time on thousands of pages.
#let lines(runs, ..style) = if runs != () {
  let steps = runs.map(run => (curve.move(run.first()), ..run.slice(1).map(curve.line)))
  place(curve(..style, ..steps.join()))
}
#let dots(points) = lines(points.map(((x, y)) => ((x, y), (x + 0.05pt, y))), stroke: (paint: accent, thickness: 3pt, cap: "round"))
#let marks(points, corners) = lines(
  points.map(((x, y)) => (..corners, ..corners.slice(0, 2)).map(((dx, dy)) => (x + dx * 1pt, y + dy * 1pt))),
  stroke: 0.9pt + shot-colour,
)
#let diamonds(points) = marks(points, ((0, -4), (4, 0), (0, 4), (-4, 0)))
#let squares(points) = marks(points, ((-3, -3), (3, -3), (3, 3), (-3, 3)))

#let key(drawing, words) = box(width: 7mm, height: 6pt, drawing) + words + h(5mm)
#let middle = (3mm, 3pt)
#let keys = (
  runs: key(dots((middle,)), labels.by_blow),
  shots: key(diamonds((middle,)), labels.by_level),
  typed: key(squares((middle,)), labels.by_tape),
  design: key(lines((((0mm, 3pt), (6mm, 3pt)),), stroke: dashed), labels.design_line),
)

#let chart(c) = block(breakable: false, above: 4mm, below: 4mm, inset: (left: 12mm, top: 8mm), {
  set text(size: 8pt, fill: muted)
  block(width: width, height: height, stroke: hairline, below: 2.5mm, {
    place(top + center, dy: -7.5mm, labels.blows_axis)
    place(horizon, dx: -12mm, rotate(-90deg, reflow: true, labels.depth_axis))
    for (x, words) in c.across { place(top + center, dx: (x - 0.5) * width, dy: -3.5mm, words) }
    for (y, words) in c.down { place(top + right, dx: -width - 2mm, dy: y * height - 2.6pt, words) }
    let upright(x) = ((x * width, 0mm), (x * width, height))
    let level(y) = ((0mm, y * height), (width, y * height))
    lines(c.across.map(tick => upright(tick.first())) + c.down.map(tick => level(tick.first())), stroke: 0.3pt + luma(220))
    if c.stages.len() > 1 {
      lines(c.stages.slice(1).map(stage => upright(stage.first())), stroke: (paint: muted, thickness: 0.6pt, dash: "dotted"))
      for (x, words) in c.stages { place(dx: x * width + 1mm, dy: height - 3mm, strong(words)) }
    }
    if c.design != none { lines((level(c.design),), stroke: dashed) }
    let runs = c.runs.map(run => run.map(at))
    lines(runs.filter(run => run.len() > 1), stroke: (paint: accent, thickness: 1pt, join: "round"))
    dots(runs.join(default: ()))
    diamonds(c.shots.map(at))
    squares(c.typed.map(at))
  })
  for (name, shown) in keys { if c.at(name) not in (none, ()) { shown } }
})

#let badge((label, words, which, _)) = box(stroke: 0.8pt + verdict-colour.at(which), inset: (x: 6pt, y: 4.5pt), radius: 2pt, {
  align(center, text(size: 7.5pt, fill: muted, label) + linebreak() + text(size: 11pt, fill: verdict-colour.at(which), strong(words)))
})

#let facts(pit) = grid(
  columns: (27mm, 1fr, 56mm, 20mm),
  inset: (x, _) => (y: 3pt, right: if x == 1 { 6mm } else { 0mm }),
  align: (left, left, left, right),
  stroke: (bottom: 0.3pt + luma(220)),
  ..pit.work.zip(pit.figures).map(((work, figure)) => (
    text(fill: muted, work.at(0)), fitted(work.at(1)), text(fill: muted, figure.at(0)), strong(figure.at(1)),
  )).flatten(),
)

#let rule-row((rule, measured, allowed, which, outcome, remedy, _)) = {
  let figures = if allowed == none { table.cell(colspan: 2, fitted(measured)) } else { (measured, allowed) }
  (fitted(rule), figures, verdict(which, outcome))
  if remedy != none {
    (table.hline(stroke: none), table.cell(colspan: 4, inset: (top: 0.5pt, left: 4mm), text(size: 8.5pt, emph(remedy))))
  }
}
#let rules((title, rows)) = (
  table.header(level: 2, table.cell(colspan: 4, text(fill: accent, style: "italic", title))),
  ..rows.map(rule-row),
)

#for pit in data.pits {
  pagebreak(weak: true)
  show heading: set text(size: 15pt, fill: ink)
  grid(
    columns: (1fr, auto),
    column-gutter: 3mm,
    align: horizon,
    heading(fitted(pit.title, longest: 14)), pit.badges.map(badge).join(h(2mm)),
  )
  facts(pit)
  chart(pit.curve)
  ruled(
    labels.stages,
    columns: (8mm, 1fr, 16mm, 29mm, 42mm, 20mm),
    align: (left, left, right, right, right, right),
    ..pit.stages.flatten().map(fitted),
  )
  // The rules and the remarks name their pit, since they may run on to another page.
  ruled(
    (fitted(pit.rules_of), ..labels.rules),
    columns: (1fr, 44mm, 38mm, 33mm),
    ..pit.rules.map(rules).flatten(),
  )
  if pit.history != () {
    block(sticky: true, below: 0.7em, strong(fitted(pit.history_of)))
    enum(..pit.history.map(line => fitted(line, longest: 45)))
  }
  if pit.remarks != () { par(strong(fitted(pit.remarks_of)) + " " + fitted(pit.remarks.join("; "), longest: 45)) }
}
