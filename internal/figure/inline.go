package figure

import (
	"bytes"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Drawing is an svg element for a page. Its texts are escaped.
type Drawing struct {
	SVG   string
	Name  string // of a line of the legend, or the axes of a panel
	Spots []Spot
}

// Inline returns each panel and each line of the legend by itself, for a page to lay out.
func (f *Figure) Inline() (panels, legend []Drawing) {
	const margin = 4
	for _, p := range f.Panels {
		for _, style := range []*text.Style{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label} {
			style.Font.Variant, style.Font.Size = "Sans", style.Font.Size-1.5
		}
		widen(&p.X)
		widen(&p.Y)
		f.spots = nil
		svg := element(f.Width, f.Height, func(c draw.Canvas) { p.Draw(draw.Crop(c, margin, -margin, margin, -margin)) })
		panels = append(panels, Drawing{svg, p.Y.Label.Text + " against " + p.X.Label.Text, f.spots})
	}
	for _, k := range f.keys {
		legend = append(legend, Drawing{SVG: element(16, 10, func(c draw.Canvas) { k.thumbnail.Thumbnail(&c) }), Name: k.name})
	}
	return panels, legend
}

func element(width, height vg.Length, paint func(draw.Canvas)) string {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var file bytes.Buffer
	_, _ = canvas.WriteTo(&file) // a buffer takes all
	return string(file.Bytes()[bytes.Index(file.Bytes(), []byte("<svg")):])
}
