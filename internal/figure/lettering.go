package figure

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/adrg/xdg"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// lettering draws text beyond ASCII as outlines. vgpdf can encode no other, and the built-in
// font has only Latin, Greek, Cyrillic and Hebrew, so further letters come from the system's.
type lettering struct{ vg.Canvas }

func (c lettering) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, text)
		return
	}
	var spelt strings.Builder
	for _, r := range text {
		if fontFor(face.Face, r) == nil {
			fmt.Fprintf(&spelt, "<%U>", r)
		} else {
			spelt.WriteRune(r)
		}
	}
	var path vg.Path
	var width vg.Length
	for _, r := range spelt.String() {
		width += outline(&path, fontFor(face.Face, r), r, width, face.Font.Size)
	}
	const widest = 150 // points, which the narrowest panel has
	squeeze := min(1, max(widest, face.Width(text))/width)
	width *= squeeze
	c.Push()
	defer c.Pop()
	// It was laid out for the built-in font's widths.
	c.Translate(vg.Point{X: max(at.X+(face.Width(text)-width)/2, min(at.X, 0)), Y: at.Y})
	c.Scale(float64(squeeze), 1)
	c.Fill(path)
}

// outline adds a letter to a path, and returns its advance.
func outline(path *vg.Path, f *sfnt.Font, r rune, x, size vg.Length) vg.Length {
	const em = fixed.Int26_6(1 << 16)
	var buffer sfnt.Buffer
	glyph, _ := f.GlyphIndex(&buffer, r)
	advance, _ := f.GlyphAdvance(&buffer, glyph, em, 0)
	segments, _ := f.LoadGlyph(&buffer, glyph, em, nil)
	var pen vg.Point
	for _, s := range segments {
		var to [3]vg.Point
		for i, p := range s.Args {
			to[i] = vg.Point{X: x + size*vg.Length(p.X)/vg.Length(em), Y: -size * vg.Length(p.Y) / vg.Length(em)}
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(to[0])
			pen = to[0]
		case sfnt.SegmentOpLineTo:
			path.Line(to[0])
			pen = to[0]
		case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
			path.CubeTo(pen.Add(to[0].Sub(pen).Scale(2.0/3)), to[1].Add(to[0].Sub(to[1]).Scale(2.0/3)), to[1])
			pen = to[1]
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(to[0], to[1], to[2])
			pen = to[2]
		}
	}
	return size * vg.Length(advance) / vg.Length(em)
}

func has(f *sfnt.Font, r rune) bool {
	glyph, err := f.GlyphIndex(nil, r)
	if err == nil && glyph != 0 {
		_, err = f.LoadGlyph(nil, glyph, fixed.I(10), nil) // coloured ones have no outline
	}
	return err == nil && glyph != 0
}

// system has the fonts that have served, and the letters that none has.
var system struct {
	sync.Mutex
	fonts   []*sfnt.Font
	lacking []rune
}

// fontFor returns one that has a letter, or nil.
func fontFor(builtIn *sfnt.Font, r rune) *sfnt.Font {
	if has(builtIn, r) {
		return builtIn
	}
	system.Lock()
	defer system.Unlock()
	if i := slices.IndexFunc(system.fonts, func(f *sfnt.Font) bool { return has(f, r) }); i >= 0 {
		return system.fonts[i]
	} else if slices.Contains(system.lacking, r) {
		return nil
	}
	for _, path := range fontFiles() {
		if f := fontIn(path, r); f != nil {
			system.fonts = append(system.fonts, f)
			return f
		}
	}
	system.lacking = append(system.lacking, r)
	return nil
}

// fontFiles has the system's, with bold, light and slanted ones last.
var fontFiles = sync.OnceValue(func() []string {
	var regular, styled []string
	for _, folder := range xdg.FontDirs {
		_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error { // a folder may be missing
			name := strings.ToLower(filepath.Base(path))
			switch {
			case !slices.Contains([]string{".ttf", ".ttc", ".otf", ".otc"}, filepath.Ext(name)), strings.Contains(name, "lastresort"):
			case slices.ContainsFunc([]string{"bold", "black", "light", "thin", "italic", "oblique"}, func(style string) bool { return strings.Contains(name, style) }):
				styled = append(styled, path)
			default:
				regular = append(regular, path)
			}
			return nil
		})
	}
	return append(regular, styled...)
})

// fontIn returns the first font of a file, if that has a letter. The file then stays open.
func fontIn(path string, r rune) *sfnt.Font {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	if fonts, err := sfnt.ParseCollectionReaderAt(file); err == nil {
		if f, err := fonts.Font(0); err == nil && has(f, r) {
			return f
		}
	}
	file.Close()
	return nil
}

// Undrawable returns the letters of some texts that a figure at this path would show as their
// numbers in Unicode, for lack of a font.
func Undrawable(path string, texts ...string) (letters string) {
	if !isLettered(path) {
		return ""
	}
	builtIn := font.DefaultCache.Lookup(plot.DefaultFont, 1).Face
	for _, r := range strings.Join(texts, "") {
		if unicode.IsPrint(r) && !strings.ContainsRune(letters, r) && fontFor(builtIn, r) == nil {
			letters += string(r)
		}
	}
	return letters
}

// isLettered reports whether we draw the letters of a figure, and not its viewer.
func isLettered(path string) bool {
	return path != "" && !strings.EqualFold(filepath.Ext(path), ".svg")
}

// Unshaped reports whether a figure at this path would set letters one by one from the left, though
// their script does not.
func Unshaped(path string, texts ...string) bool {
	return isLettered(path) && strings.ContainsFunc(strings.Join(texts, ""), func(r rune) bool {
		return '\u0590' <= r && r <= '\u109f' // Hebrew to Myanmar
	})
}
