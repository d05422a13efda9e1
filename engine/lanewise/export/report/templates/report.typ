// The PDF's pages.
#import "blocks.typ": *
#let report = json("data.json")

#set document(title: report.title, author: report.city)
#set text(font: fonts, size: 10.5pt, fill: ink, lang: "en")
#set par(leading: 0.55em, spacing: 0.95em)
#set block(spacing: 10pt)
#set page(paper: report.paper, margin: (x: 16mm, top: 14mm, bottom: 17mm), footer: context {
  set text(size: 8.5pt, fill: grey)
  grid(columns: (1fr, auto), gutter: 8pt, report.footer, counter(page).display("1 of 1", both: true))
})
#show title: set text(size: if report.has_long_title { 16pt } else { 24pt })
#show title: set block(above: 9pt, below: 10pt)
#show heading.where(level: 1): set text(size: 16pt, fill: blue)
#show heading.where(level: 1): set block(above: 22pt, below: 9pt)
#show heading.where(level: 2): set text(size: 12.5pt)
#show heading.where(level: 2): set block(above: 15pt, below: 8pt)
#show regex("\\d[\\d,.]* k?m\\b|© \\w+"): box
// A word that is too long for its line may break anywhere.
#show regex("[\\p{Latin}\\p{Greek}\\p{Cyrillic}\\d_]{28,}"): it => it.text.clusters().map(box).join()

#grid(
  columns: (1fr, auto), gutter: 8mm, align: horizon,
  {
    text(size: 11pt, fill: grey, strong(report.city) + " · Cycling plan · " + report.date)
    title(report.title)
  },
  if report.logo != none {
    image("logo.png", width: report.logo * 1mm, alt: "Logo of " + report.city)
  },
)

#for (each, sticks) in report.blocks.zip(report.sticks) {
  let shown = blocks.at(each.kind)(each)
  if sticks { block(sticky: true, shown) } else { shown }
}
