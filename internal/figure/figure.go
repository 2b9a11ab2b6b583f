// Package figure gives the project's plots one look, and saves them.
package figure

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Okabe and Ito's colours, which stay apart under colour blindness.
var colours = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {0, 0, 0, 255},
	{204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255},
}

// Dashes tell the curves apart in grey too.
var dashes = [][]vg.Length{nil, {6, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}, {3, 3}, {10, 3}}

// Colour returns the colour of series i.
func Colour(i int) color.Color { return colours[i%len(colours)] }

// Line returns the style of series i.
func Line(i int) draw.LineStyle {
	return draw.LineStyle{Color: Colour(i), Width: 1.4, Dashes: dashes[i%len(dashes)]}
}

// New returns an empty plot with labelled axes.
func New(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.Padding = 6
	p.X.Padding, p.Y.Padding = 0, 0
	return p
}

// CheckName returns an error unless Save can tell the format from the path.
func CheckName(path string) error {
	if !slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("figure %q: want a name that ends in .png, .svg or .pdf", path)
	}
	return nil
}

// Figure is rows of panels. Its legend stands beside them, and so hides nothing.
type Figure struct {
	Panels        []*plot.Plot
	Width, Height vg.Length // of one panel
	Columns       int       // 0 for one row

	keys []key
	// spots gathers where the dots of one panel are drawn, for a page.
	spots []Spot
}

// key is a line of the legend.
type key struct {
	name      string
	thumbnail plot.Thumbnailer
}

// Explain adds a line to the legend.
func (f *Figure) Explain(name string, thumbnail plot.Thumbnailer) {
	f.keys = append(f.keys, key{name, thumbnail})
}

func (f *Figure) explainOnce(name string, thumbnail plot.Thumbnailer) {
	if !slices.ContainsFunc(f.keys, func(k key) bool { return k.name == name }) {
		f.Explain(name, thumbnail)
	}
}

func (f *Figure) legend() (legend plot.Legend, width vg.Length) {
	legend = plot.NewLegend()
	legend.Top, legend.Left = true, true
	legend.TextStyle.Font.Size = 10
	legend.ThumbnailWidth, legend.Padding, legend.XOffs, legend.YOffs = 24, 4, 8, -20
	for _, k := range f.keys {
		legend.Add(k.name, k.thumbnail)
		width = max(width, legend.TextStyle.Width(k.name)+42)
	}
	return legend, width
}

// widen gives an axis room for ticks, which plot cannot place on a range that is
// narrow beside its size. On one that is NaN it would never end.
func widen(a *plot.Axis) {
	if math.IsNaN(a.Min) || math.IsNaN(a.Max) {
		a.Min, a.Max = 1, 10 // which suit any scale
	}
	if pad := 1e-9 * max(math.Abs(a.Min), math.Abs(a.Max)); a.Min <= a.Max && a.Max-a.Min < max(pad, 1e-140) {
		a.Min, a.Max = a.Min-max(pad, 1e-140), a.Max+max(pad, 1e-140)
	}
}

// Save writes the figure in the format that the path's ending names.
func (f *Figure) Save(path string) error {
	const margin = 8
	legend, legendWidth := f.legend()
	columns := cmp.Or(f.Columns, len(f.Panels))
	rows := (len(f.Panels) + columns - 1) / columns
	width, height := vg.Length(columns)*f.Width+legendWidth+2*margin, vg.Length(rows)*f.Height+2*margin
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(150))}
	case ".svg":
		canvas = vgsvg.New(width, height)
	case ".pdf":
		canvas = vgpdf.New(width, height)
	default:
		return CheckName(path)
	}
	whole := draw.New(canvas)
	if _, viewerHasFonts := canvas.(*vgsvg.Canvas); !viewerHasFonts {
		whole.Canvas = lettering{canvas}
	}
	all := draw.Crop(whole, margin, -margin, margin, -margin)
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 14, PadY: 10, PadRight: legendWidth}
	for i, panel := range f.Panels {
		widen(&panel.X)
		widen(&panel.Y)
		panel.Draw(tiles.At(all, i%columns, i/columns))
	}
	if f.keys != nil {
		legend.Draw(draw.Crop(all, all.Size().X-legendWidth, 0, 0, 0))
	}
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o644)
}
