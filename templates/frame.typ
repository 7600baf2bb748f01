// The design of the PDF. A company's templates can't replace this file, since Typst code can read others.
//
// Typst reuses the layout of whatever an earlier document of the build had too, if the styles around it are the same.
// So nothing that differs between states, such as the title, may be in a style, nor in a function that is set as one.

#import "look.typ": colour, logo-format
#let tint = colour.lighten(91%)
#let grey = luma(85)
// The line is 54 ems of a table's type, which is what documents/tables.py fits columns to.
#let table-size = 9pt
#let (text-width, text-height) = (486pt, 9.1in)

#let page-of(target) = context {
  let place = locate(target)
  let pattern = place.page-numbering()
  numbering(if pattern == none { "1" } else { pattern }, ..counter(page).at(place))
}

#let refer(target, body) = link(target)[#body (page~#box(page-of(target)))]

#let frame(title: "", author: "", date: none, head: "", foot: "", draft: false, body) = {
  {
    set document(title: title, author: author, date: date)
    [#metadata((head: head, foot: foot)) <running>]
  }
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", hyphenate: false, number-type: "lining")
  set par(leading: 0.58em, spacing: 0.95em)
  set list(indent: 0.6em, spacing: 0.7em)
  set enum(indent: 0.6em, spacing: 0.7em)
  set page(
    paper: "us-letter",
    margin: (x: (8.5in - text-width) / 2, y: (11in - text-height) / 2),
    numbering: "1",
    header: context {
      set text(8.5pt, fill: grey)
      let opens = query(<masthead>).any(found => found.location().page() == here().page())
      let mark = if draft { text(fill: black, weight: "bold", tracking: 0.12em)[DRAFT] }
      // A page that carries on an exhibit says which.
      let earlier = query(selector(<topic>).before(here())).at(-1, default: none)
      if earlier != none and earlier.value != none { mark = [#earlier.value, continued#h(1em, weak: true)#mark] }
      let head = query(<running>).first().value.head
      if opens { align(right, mark) } else {
        grid(columns: (1fr, auto), column-gutter: 1em, inset: (bottom: 4pt), stroke: none, head, mark, grid.hline(stroke: 0.4pt + grey))
      }
    },
    footer: context {
      set text(8.5pt, fill: grey)
      let foot = query(<running>).first().value.foot
      grid(columns: (1fr, auto), column-gutter: 2em, foot, text(fill: black, counter(page).display()))
    },
  )
  show heading: set text(fill: colour)
  show heading.where(level: 1): set text(17pt)
  show heading.where(level: 1): set block(above: 1.1em, below: 0.8em)
  show heading.where(level: 2): set text(12pt)
  show heading.where(level: 2): set block(above: 1.45em, below: 0.7em)
  show heading.where(level: 3): set text(10.5pt)
  show raw: set text(7.5pt)
  // A word too long for its column may break anywhere.
  show regex("\S{27,}"): word => word.text.clusters().map(box).join()
  // A formula too wide for the line is made smaller.
  show math.equation.where(block: true): formula => layout(room => {
    let ratio = calc.min(1, room.width / calc.max(measure(formula).width, 1pt))
    if ratio < 1 { scale(ratio * 100%, reflow: true, box(width: room.width / ratio, formula)) } else {
      block(width: 100%, formula)
    }
  })
  body
}

#let masthead(name, lines) = block(width: 100%, above: 2.2em, below: 1.4em, sticky: true)[
  #metadata(none) <masthead>
  #grid(
    columns: (1fr, auto),
    align: bottom,
    column-gutter: 1em,
    inset: (bottom: 7pt),
    text(20pt, weight: "bold", fill: colour, name),
    if logo-format != "" {
      let picture = image.with("logo", format: logo-format.replace("jpeg", "jpg"))
      context if measure(picture(height: 0.5in)).width > 2in { picture(width: 2in) } else { picture(height: 0.5in) }
    },
    grid.hline(stroke: 2pt + colour),
  )
  #v(2pt, weak: true)
  #block(width: 100%, fill: tint, inset: 8pt, above: 0pt, grid(
    columns: (1fr, auto), align: (left, right), column-gutter: 1em, row-gutter: 0.6em, ..lines,
  ))
]

#let notice(body) = block(
  width: 100%, inset: (left: 9pt, y: 3pt), stroke: (left: 2pt + colour), breakable: false, text(9.5pt, body),
)

#let contents(entries) = {
  let rows = entries.map(((level, target, title, exhibits)) => {
    let cell(body) = grid.cell(inset: (top: if level == 1 { 7.5pt } else { 2.3pt }, bottom: 2.3pt), body)
    let style = if level == 1 { strong } else { body => body }
    let leader = box(width: 1fr, inset: (left: 4pt), text(fill: luma(150), repeat(gap: 2.5pt)[.]))
    (pad(left: (level - 1) * 1.2em, link(target, style(title)) + leader), exhibits, link(target, style(page-of(target))))
      .map(cell)
  })
  set text(10pt)
  grid(
    columns: (1fr, auto, 3em), column-gutter: 1em, align: (left, right + bottom, right + bottom),
    grid.header([], emph[Exhibit], emph[Page]), ..rows.flatten(),
  )
}

// Keeps an exhibit on one page where it fits. A longer one starts a page.
// Its body is read only here, since a context that held it would be measured afresh if one word differed.
// Measuring takes as much memory as setting, so an exhibit that is known to be long isn't measured.
#let topic(name, file, first: false, long: false) = context {
  let body = include file
  let marked = [#metadata(name) <topic>#body#block(height: 0pt, spacing: 0pt)[#metadata(none) <topic>]]
  if first { marked } else if not long and measure(block(width: text-width, body)).height < text-height {
    block(breakable: false, width: 100%, above: 2.4em, body)
  } else {
    pagebreak(weak: true)
    marked
  }
}

#let caption(title) = if title != "" { block(sticky: true, below: 5pt, text(9.5pt, weight: "bold", title)) }

#let blank(body) = highlight(fill: rgb("#ffff00"), body)

#let inserted(body) = underline(offset: 1.6pt, body)

#let revised(old, new) = box({
  if old != "" { strike(text(fill: grey, old)) }
  if old != "" and new != "" { h(0.45em) }
  if new != "" { inserted(strong(new)) }
})

#let sheet(title, widths, aligns, heads, cells, totals: 0, scale: 1, long: false) = {
  let count = calc.quo(cells.len(), widths.len())
  // The title of a table that may run over a page's end is part of its head, so that each page names the table.
  let top-row = if long and title != "" { 1 } else { 0 }
  let last-row = top-row + count
  let title-row = table.cell(colspan: widths.len(), align: left, inset: (x: 0pt, top: 0pt, bottom: 5pt), strong(text(9.5pt, title)))
  // A show rule that made the heads and the totals bold would take a tenth more memory for every cell.
  let first-total = calc.max(count - totals, 0) * widths.len()
  let cells = cells.slice(0, first-total) + cells.slice(first-total).map(strong)
  let body = {
    set text(table-size * scale, number-width: "tabular")
    set par(leading: 0.42em)
    table(
      columns: widths,
      align: (x, y) => aligns.at(x) + if y == top-row { bottom } else { top },
      inset: (_, y) => (x: 0.5em, y: if y == top-row { 4.5pt } else { 3.8pt }),
      fill: (_, y) => if y == top-row { tint },
      stroke: (_, y) => (
        top: if y == top-row { 0.9pt + colour } else if y == top-row + 1 or y == last-row - totals + 1 { 0.5pt + colour } else if y > 0 { 0.25pt + luma(215) },
        bottom: if y == last-row { 0.9pt + colour },
      ),
      table.header(..(title-row,) * top-row, ..heads.map(strong)),
      ..cells.map(cell => table.cell(breakable: false, cell)),
    )
  }
  block(breakable: long, width: 100%, if top-row == 0 { caption(title) } + body)
}

#let chart(title, svg) = block(breakable: false, caption(title) + image(bytes(svg), format: "svg", width: 100%, alt: title))

#let band(slots, width, items, sticky: false) = block(width: width, sticky: sticky, above: 1.4em, below: 1.4em, if slots == 1 { items.first() } else {
  grid(columns: (1fr,) * slots, column-gutter: 2 * table-size, ..items)
})
