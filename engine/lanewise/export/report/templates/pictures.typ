// Each map with its legend on a page of its own, to become a picture in the Word file.
#import "blocks.typ": *
#set text(font: fonts, fill: ink)

#for it in json("data.json") {
  page(width: it.width * 0.178mm, height: auto, margin: (rest: 0pt, bottom: 3pt), {
    block(below: 4pt, image(it.file, width: 100%))
    legend(it)
  })
}
