package formula

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// column is one of Scope.Data. Its sum and its ends come straight from the data, since a
// million values would not fit in a graph.
type column struct {
	finite          bool     // it has values, and all are finite; only then is the rest known
	sum             *big.Rat // nil if it overflows
	least, greatest int
}

func shortest(x float64) string { return strconv.FormatFloat(x, 'e', -1, 64) }

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// columnList returns a column as a list.
func (p *parser) columnList(name string, data []float64) value {
	item := func(i int) Expr {
		if notFinite(data[i]) {
			return p.failIfTaken(p.tokens[max(p.at, 1)-1], "%.40s[%d] is %v, want a finite number", name, i+1, data[i]).Expr
		}
		return p.literal(p.peek(), shortest(data[i]))
	}
	summary := func() column {
		c, ok := p.columns[name]
		if !ok {
			c = summarize(data)
			p.columns[name] = c
		}
		return c
	}
	return value{list: &list{name: name, first: 1, length: len(data), item: item, summary: summary}}
}

func summarize(data []float64) column {
	if len(data) == 0 || slices.ContainsFunc(data, notFinite) {
		return column{}
	}
	c := column{true, new(big.Rat), slices.Index(data, slices.Min(data)), slices.Index(data, slices.Max(data))}
	// Decimals with the same last place add up as integers.
	byPlace, digits := map[int]*big.Int{}, new(big.Int)
	for _, x := range data {
		mantissa, exponent, _ := strings.Cut(shortest(x), "e")
		whole, fraction, _ := strings.Cut(mantissa, ".")
		n, _ := strconv.ParseInt(whole+fraction, 10, 64) // it has at most 17 digits
		place, _ := strconv.Atoi(exponent)
		if place -= len(fraction); byPlace[place] == nil {
			byPlace[place] = new(big.Int)
		}
		byPlace[place].Add(byPlace[place], digits.SetInt64(n))
	}
	for place, n := range byPlace {
		term, _ := new(big.Rat).SetString(n.String() + "e" + strconv.Itoa(place))
		c.sum.Add(c.sum, term)
	}
	if x, _ := c.sum.Float64(); notFinite(x) {
		c.sum = nil
	}
	return c
}

// terms returns values whose sum is the list's.
func (p *parser) terms(t token, l *list) []Expr {
	if l.summary != nil && l.summary().sum != nil {
		return []Expr{{p.b, p.b.graph.Fraction(l.summary().sum)}}
	}
	return p.items(t, l)
}

// candidates returns values whose least and greatest are the list's.
func (p *parser) candidates(t token, l *list) []Expr {
	if l.summary != nil && l.summary().finite {
		return []Expr{l.item(l.summary().least), l.item(l.summary().greatest)}
	}
	return p.items(t, l)
}
