// A logo alone, as large as fits in 900 by 360 points.
#set page(width: auto, height: auto, margin: 0pt, fill: none)
#let logo = image.with("logo." + json("data.json"))
#context {
  let size = measure(logo())
  logo(width: size.width * calc.min(900pt / size.width, 360pt / size.height))
}
