// Package page writes questions and their answers as one HTML file that loads nothing, or as
// text. Whatever it is given stays text.
package page

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"os"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/figure"
)

// Page is a report.
type Page struct {
	Title    string
	Facts    [][2]string // each a label and its text
	Sections []Section
	// Records is the last section. Its table sorts, and has a row for each figure.Spot.
	Records Section
}

// Section is a question, its answer in a sentence or two, and what bears that out.
type Section struct {
	Question, Answer string
	Figure           *figure.Figure
	FigureFirst      bool // before the tables
	Tables           []Table
	// Remarks add to the answer, Method says how it was found, and Caption is for the figure.
	Remarks         []string
	Method, Caption string
}

// Table has a cell in each row for each header.
type Table struct {
	Header []string
	Rows   [][]Cell
}

// Cell is a text, perhaps over a bar that fills a share of it.
type Cell struct {
	Text string
	Bar  float64
}

// Add adds a row of plain cells.
func (t *Table) Add(texts ...string) {
	row := make([]Cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	t.Rows = append(t.Rows, row)
}

// filled returns the table without its empty columns.
func (t Table) filled() Table {
	kept := Table{Rows: make([][]Cell, len(t.Rows))}
	for i, header := range t.Header {
		if slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[i].Text != "" }) {
			kept.Header = append(kept.Header, header)
			for k, row := range t.Rows {
				kept.Rows[k] = append(kept.Rows[k], row[i])
			}
		}
	}
	return kept
}

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// drawing is a figure.Drawing as the template takes it.
type drawing struct {
	SVG         template.HTML
	Name, Spots string
}

type placed struct {
	Section
	Sorts bool
}

type drawings struct{ Panels, Legend []drawing }

func inline(f *figure.Figure) drawings {
	convert := func(all []figure.Drawing) (converted []drawing) {
		for _, d := range all {
			var spots strings.Builder
			for _, s := range d.Spots {
				fmt.Fprintf(&spots, "%.1f %.1f %d,", s.X, s.Y, s.Row)
			}
			converted = append(converted, drawing{template.HTML(d.SVG), d.Name, strings.TrimSuffix(spots.String(), ",")})
		}
		return converted
	}
	panels, legend := f.Inline()
	return drawings{convert(panels), convert(legend)}
}

// Save writes the page.
func (p *Page) Save(path string) error {
	// A browser ends a script's lines with LF before it checks their hash, whatever a checkout has.
	code := strings.ReplaceAll(script, "\r", "")
	hash := sha256.Sum256([]byte(code))
	t, err := template.New("page").Funcs(template.FuncMap{
		"inline": inline,
		"filled": Table.filled,
		"placed": func(s Section, sorts bool) placed { return placed{s, sorts} },
		// On a phone, a short table becomes a list for each row.
		"stacks":  func(t Table) bool { const mostRows = 50; return len(t.Rows) <= mostRows },
		"percent": func(share float64) int { return int(100*share + 0.5) },
		"long":    func(text string) bool { const longestUnbroken = 26; return len([]rune(text)) > longestUnbroken },
		"style":   func() template.CSS { return template.CSS(style) },
		"script":  func() template.JS { return template.JS(code) },
		"hash":    func() string { return base64.StdEncoding.EncodeToString(hash[:]) },
	}).Parse(markup)
	var file bytes.Buffer
	if err == nil {
		err = t.Execute(&file, p)
	}
	if err != nil {
		return err
	}
	return os.WriteFile(path, bytes.ToValidUTF8(file.Bytes(), []byte("\uFFFD")), 0o644)
}
