// How each block of document.py is set. All text comes from JSON, so none of it is read as markup.
#let ink = rgb("#1c252c")
#let grey = rgb("#55616c")
#let blue = rgb("#0b5cad")
#let rule = 0.4pt + rgb("#cfd5da")
#let fonts = ("Libertinus Serif", "DejaVu Sans Mono")

#let legend(it) = {
  set text(size: 8.5pt)
  set par(leading: 0.45em)
  for key in it.keys {
    let mark = pdf.artifact(image(bytes(key.mark), format: "svg", width: 15pt))
    box(box(mark, baseline: 1pt) + h(2pt) + key.label)
    h(7pt, weak: true)
    [ ]
  }
}

#let figure-block(it) = {
  let picture = image.with(it.file, alt: it.alt)
  let below = {
    legend(it)
    set par(leading: 0.45em)
    block(above: 4pt, text(size: 8.5pt, fill: grey, it.caption))
  }
  let whole(width) = block(breakable: false, width: 100%, {
    block(below: 4pt, width: 100%, align(center, picture(width: width)))
    below
  })
  if it.fills {
    block(height: 1fr, width: 100%, layout(room => {
      let left = room.height - measure(below, width: room.width).height - 5pt
      whole(calc.min(room.width, calc.max(left, 20mm) * it.width / it.height))
    }))
  } else {
    whole(100%)
  }
}

#let paragraph(it) = {
  let words = if it.label == "" { it.text } else { strong(it.label + ". ") + it.text }
  if it.style == "lead" {
    par(text(size: 12.5pt, words))
  } else if it.style == "small" {
    block(breakable: false, par(leading: 0.45em, text(size: 9pt, fill: grey, words)))
  } else if it.style == "warning" {
    let look = (fill: rgb("#fdf3ea"), stroke: (left: 2.5pt + rgb("#d55e00")))
    block(width: 100%, inset: (x: 7pt, y: 5pt), spacing: 6pt, ..look, text(size: 9.5pt, words))
  } else {
    par(words)
  }
}

#let key-figures(it) = grid(
  columns: it.items.map(_ => 1fr), gutter: 6pt, inset: 7pt, fill: rgb("#eef3f8"),
  ..it.items.map(((figure, what)) => {
    set par(leading: 0.4em)
    block(below: 6pt, text(size: 19pt, weight: "bold", fill: blue, figure))
    text(size: 9.5pt, what)
  }),
)

#let facts(it) = {
  set text(size: 10pt)
  set par(leading: 0.5em)
  table(
    columns: (27mm, 1fr), inset: (x: 0pt, y: 4.5pt), stroke: (_, y) => if y > 0 { (top: rule) },
    ..it.items.map(((label, words)) => (pad(right: 4pt, strong(label)), words)).flatten(),
  )
}

#let table-block(it) = {
  set text(size: 9.5pt, number-width: "tabular")
  set par(leading: 0.42em)
  set table.cell(breakable: false)
  let has-bars = it.bars.len() > 0
  let bar(share) = pdf.artifact(rect(
    width: calc.abs(share) * 100%, height: 6pt, fill: rgb(if share < 0 { "#d55e00" } else { "#5b9bd1" }),
  ))
  let sides = it.columns.map(column => if column.kind == "number" { right } else { left })
  block(breakable: it.rows.len() > 14 or it.rows.flatten().sum(default: "").len() > 1500, table(
    columns: it.widths.map(width => width * 1fr) + if has-bars { (18mm,) },
    align: (x, y) => sides.at(x, default: left) + if y == 0 { bottom } else { top },
    inset: (x: 4.5pt, y: 3.8pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.8pt + ink } else { rule }, top: if y == 1 { 0.8pt + ink } else if y > 1 { rule }),
    table.header(..it.columns.map(column => strong(column.title)), ..if has-bars { ([],) }),
    ..it.rows.enumerate().map(((at, row)) => (
      row.map(cell => if at in it.bold { strong(cell) } else { cell })
        + if has-bars { (bar(it.bars.at(at)),) }
    )).flatten(),
  ))
}

#let sheet(it) = block(breakable: false, above: 16pt, {
  heading(level: 2, it.title)
  grid(columns: (89mm, 1fr), gutter: 5mm, figure-block(it.figure), {
    set text(size: 10pt)
    set par(leading: 0.5em, spacing: 0.85em)
    it.paragraphs.map(paragraph).join()
  })
})

#let contents(_) = {
  pagebreak(weak: true)
  show outline.entry: set block(spacing: 5.5pt)
  outline(title: "Contents", depth: 1)
}

#let blocks = (
  heading: it => {
    if it.new_page { pagebreak(weak: true) }
    heading(level: it.level, it.text)
  },
  bullets: it => list(spacing: 0.75em, ..it.items),
  paragraph: paragraph,
  key_figures: key-figures,
  facts: facts,
  table: table-block,
  figure: figure-block,
  sheet: sheet,
  contents: contents,
)
