package datafile

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// scan is a column's cells as numbers, before its decimal mark is known.
type scan struct {
	values []float64
	first  [kinds]int // the first row of each kind, or -1
}

func (c *Column) scan() *scan {
	if c.scanned != nil {
		return c.scanned
	}
	s := &scan{values: make([]float64, c.table.Len())}
	for k := range s.first {
		s.first[k] = -1
	}
	for row := range s.values {
		n := readCell(c.cell(row))
		if s.values[row] = n.value; s.first[n.kind] < 0 {
			s.first[n.kind] = row
		}
		if n.kind == words {
			s.values = nil
			break
		}
	}
	c.scanned = s
	return s
}

func (s *scan) has(k kind) bool { return s.first[k] >= 0 }

// marks returns a row that has a decimal point for sure, and one that has a decimal comma, or -1.
func (s *scan) marks() (points, commas int) {
	return max(s.first[point], s.first[pointGrouped]), max(s.first[comma], s.first[commaGrouped])
}

// Numbers returns the column's values, which the caller owns. A missing one is NaN.
func (c *Column) Numbers() ([]float64, error) {
	s := c.scan()
	if s.has(words) {
		return nil, c.fault(s.first[words], noNumber(trim(c.cell(s.first[words]))))
	}
	thousands, err := c.thousands(s)
	if err != nil {
		return nil, err
	}
	values := slices.Clone(s.values)
	if thousands != words && s.has(thousands) {
		for row, v := range values {
			if readCell(c.cell(row)).kind == thousands {
				values[row] = math.Round(1000 * v)
			}
		}
	}
	return values, nil
}

func noNumber(cell string) string {
	switch {
	case strings.HasSuffix(cell, "%"):
		return "is a percentage: save it as a plain number"
	case readCell(strings.Trim(cell, "()-")).isNumber():
		return "may be a negative number as accountants write it: put a minus before it"
	case strings.HasPrefix(cell, "##"):
		return "is how a spreadsheet shows a number in too narrow a column"
	}
	return "is not a number: write one with no unit, or leave the cell empty if there is no value"
}

// thousands returns the kind of the cells whose mark stands between thousands, or words if none does.
func (c *Column) thousands(s *scan) (kind, error) {
	points, commas := s.marks()
	byPoint, byComma := s.first[pointOrThousands], s.first[commaOrThousands]
	mixed := func(a, b int) error {
		a, b = min(a, b), max(a, b)
		return c.fault(b, fmt.Sprintf("has another mark than %.40q on line %d: use a decimal point or a decimal comma throughout, and no mark between thousands", trim(c.cell(a)), c.table.Line(a)))
	}
	switch {
	case points >= 0 && commas >= 0:
		return words, mixed(points, commas)
	case s.has(pointGrouped):
		return commaOrThousands, nil
	case s.has(commaGrouped):
		return pointOrThousands, nil
	case byComma >= 0 && max(points, byPoint) >= 0:
		return words, mixed(byComma, max(points, byPoint))
	case byPoint >= 0 && commas >= 0:
		return words, mixed(byPoint, commas)
	case points >= 0 || commas >= 0 || byPoint < 0 && byComma < 0:
		return words, nil
	}
	// The column does not show its mark, so the others must.
	var anyPoints, anyCommas, doubtfulCommas bool
	for _, other := range c.table.Columns {
		if o := other.scan(); !o.has(words) {
			points, commas := o.marks()
			anyPoints, anyCommas, doubtfulCommas = anyPoints || points >= 0, anyCommas || commas >= 0, doubtfulCommas || o.has(commaOrThousands)
		}
	}
	switch {
	case byComma >= 0 && anyCommas && !anyPoints:
		return words, nil
	case byComma >= 0 && anyPoints && !anyCommas && c.table.separator == ',':
		return commaOrThousands, nil
	case byPoint >= 0 && !anyCommas && (anyPoints || c.table.separator == ',' || c.table.separator != ';' && !doubtfulCommas):
		return words, nil
	}
	row := max(byPoint, byComma)
	return words, c.fault(row, fmt.Sprintf("may be %v or %v: save the file with no mark between thousands, or give one number a fourth decimal", s.values[row], math.Round(1000*s.values[row])))
}
