package model

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/peano-opt/peano/internal/run/program"
)

// Point is a value for each variable. It never changes. The zero Point has no values.
type Point struct {
	names  *names
	values []float64
}

// names is what the points of one model share.
type names struct {
	list       []string
	index      map[string]int
	categories map[int][]string // by the variable's number
	// unknown is the first name that was asked for and is not in the list.
	unknown atomic.Pointer[string]
}

func newNames(domains []domain) *names {
	n := &names{index: make(map[string]int, len(domains))}
	for _, d := range domains {
		n.add(d.Name, d.Categories)
	}
	return n
}

func (n *names) add(name string, categories []string) {
	if categories != nil {
		if n.categories == nil {
			n.categories = map[int][]string{}
		}
		n.categories[len(n.list)] = categories
	}
	n.index[name], n.list = len(n.list), append(n.list, name)
}

// NewPoint returns a point such as a guess, from numbers and the texts of categories.
// Either may be nil. Its values are in the order of their names, with the numbers first.
func NewPoint(numbers map[string]float64, texts map[string]string) Point {
	p := Point{names: newNames(nil)}
	for _, name := range slices.Sorted(maps.Keys(numbers)) {
		p.names.add(name, nil)
		p.values = append(p.values, numbers[name])
	}
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		p.names.add(name, []string{texts[name]})
		p.values = append(p.values, 0)
	}
	return p
}

func (p Point) list() []string {
	if p.values == nil {
		return nil
	}
	return p.names.list
}

func (p Point) find(name string) (i int, ok bool) {
	if p.values != nil {
		i, ok = p.names.index[name]
	}
	return i, ok
}

// ask is find for a function of the model.
func (p Point) ask(name string) (i int, ok bool) {
	if i, ok = p.find(name); !ok && p.values != nil {
		p.names.unknown.CompareAndSwap(nil, new(name))
	}
	return i, ok
}

// Get returns a variable's value, or NaN if there is none of that name. In a function of
// the model, such a name ends the search with an error that quotes it.
func (p Point) Get(name string) float64 {
	if i, ok := p.ask(name); ok {
		return p.values[i]
	}
	return math.NaN()
}

// Text is Get for a category's text. A number comes with every digit that it needs, and a
// name that is no variable's gives "".
func (p Point) Text(name string) string {
	if i, ok := p.ask(name); ok {
		return p.text(i)
	}
	return ""
}

func (p Point) text(i int) string {
	if texts := p.names.categories[i]; texts != nil {
		return texts[int(p.values[i])]
	}
	return program.Format(p.values[i])
}

// number reads a category's text as a number, or else gives NaN.
func (p Point) number(i int) float64 {
	if p.names.categories[i] == nil {
		return p.values[i]
	} else if x, err := strconv.ParseFloat(p.text(i), 64); err == nil {
		return x
	}
	return math.NaN()
}

// Values returns a copy of the values, in the order of Model.Variables. It is nil for the
// zero Point.
func (p Point) Values() []float64 { return slices.Clone(p.values) }

var plainText = regexp.MustCompile(`^[\pL\pN_.+/-]+$`)

// String returns the point as in x=0.5,opt=adam, with every digit that it needs. A text
// that is more than a word is quoted as in Go.
func (p Point) String() string {
	pairs := make([]string, len(p.values))
	for i := range p.values {
		text := p.text(i)
		if !plainText.MatchString(text) {
			text = strconv.Quote(text)
		}
		pairs[i] = p.names.list[i] + "=" + text
	}
	return strings.Join(pairs, ",")
}
