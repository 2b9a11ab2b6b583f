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
	// unit is the first that a cell has, in the row withUnit. The others are the first rows with
	// another unit, with none but for a 0, and with a value past a laboratory's limit, or -1.
	unit                                rune
	withUnit, otherUnit, bare, censored int
}

func (c *Column) scan() *scan {
	if c.scanned != nil {
		return c.scanned
	}
	s := &scan{values: make([]float64, c.table.Len()), otherUnit: -1, bare: -1, censored: -1}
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
		switch {
		case n.kind == missing:
			if s.censored < 0 && censored.MatchString(trim(c.cell(row))) {
				s.censored = row
			}
		case n.unit == 0:
			if s.bare < 0 && n.value != 0 {
				s.bare = row
			}
		case s.unit == 0:
			s.unit, s.withUnit = n.unit, row
		case n.unit != s.unit && s.otherUnit < 0:
			s.otherUnit = row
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
// The table's Notes gain what was assumed.
func (c *Column) Numbers() ([]float64, error) {
	values, err := c.numbers()
	if err != nil {
		return nil, err
	}
	s := c.scan()
	if s.unit == '%' {
		c.table.note(fmt.Sprintf("%s is in percent: %s is read as %v", c.Name, trim(c.cell(s.withUnit)), values[s.withUnit]))
	}
	if s.censored >= 0 {
		c.table.note(fmt.Sprintf("%s, as on line %d, is taken as a missing value of %s. Leaving out the values past a limit can bias a fit", trim(c.cell(s.censored)), c.table.Line(s.censored), c.Name))
	}
	if points, commas := s.marks(); points >= 0 && commas >= 0 {
		c.table.note(fmt.Sprintf("%s has a decimal point on line %d, and a decimal comma on line %d", c.Name, c.table.Line(points), c.table.Line(commas)))
	}
	return values, nil
}

func (c *Column) numbers() ([]float64, error) {
	s := c.scan()
	if s.has(words) {
		return nil, c.noNumber(s.first[words])
	}
	other := s.otherUnit
	if s.unit == '%' { // 0.9 beside 85% may be 0.9% or 90%
		other = max(other, s.bare)
	}
	if other >= 0 {
		return nil, c.fault(other, fmt.Sprintf("is not in the unit of %.40q on line %d: write the whole column in one", trim(c.cell(s.withUnit)), c.table.Line(s.withUnit)))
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

func (c *Column) noNumber(row int) error {
	switch cell := trim(c.cell(row)); {
	case readCell(strings.Trim(cell, "()-")).isNumber():
		return c.fault(row, "may be a negative number as accountants write it: put a minus before it")
	case strings.HasPrefix(cell, "##"):
		return c.fault(row, "is how a spreadsheet shows a number in too narrow a column")
	case localDate.MatchString(cell):
		return c.fault(row, "is a date whose day, month and year cannot be told apart: save it as year-month-day, such as 2024-05-31")
	case clockTime.MatchString(cell):
		return c.fault(row, "is a time with no date: save it as a number, or with its date, such as 2024-05-31 14:30")
	case readCell(strings.TrimLeft(cell, "<>=≤≥")).isNumber():
		return c.unreadable(row, "is a limit, and not a value: write the number to use, or leave the cell empty")
	}
	return c.unreadable(row, "is not a number: write one with no unit, or leave the cell empty if there is no value")
}

// thousands returns the kind of the cells whose mark stands between thousands, or words if none does.
// The column's own numbers decide first, then the format, and then the other columns.
func (c *Column) thousands(s *scan) (kind, error) {
	points, commas := s.marks()
	onlyPoints, onlyCommas := points >= 0 && commas < 0, commas >= 0 && points < 0
	byPoint, byComma := s.first[pointOrThousands], s.first[commaOrThousands]
	switch t := c.table; {
	case onlyPoints && s.has(pointGrouped):
		return commaOrThousands, nil
	case onlyCommas && s.has(commaGrouped):
		return pointOrThousands, nil
	case (byPoint < 0 || onlyPoints) && (byComma < 0 || onlyCommas), t.decimal == Both:
		return words, nil
	case t.decimal == Point:
		return commaOrThousands, nil
	case t.decimal == Comma:
		return pointOrThousands, nil
	case onlyPoints && t.separator == ',':
		return commaOrThousands, nil
	case onlyCommas:
		byComma = -1
	case points < 0 && (byPoint < 0 || byComma < 0):
		if k, ok := c.thousandsByOthers(s); ok {
			return k, nil
		}
	}
	row := byComma
	if row < 0 {
		row = byPoint
	}
	cause := fmt.Sprintf("may be %v or %v: save the file with one decimal mark and none between thousands, or give one number a fourth decimal", s.values[row], math.Round(1000*s.values[row]))
	return words, &Doubt{c.fault(row, cause), "decimal", "point, comma or both, to name the decimal mark"}
}

// thousandsByOthers takes a column whose only marks are all points or all commas, and all in doubt.
func (c *Column) thousandsByOthers(s *scan) (k kind, ok bool) {
	var anyPoints, anyCommas, doubtfulCommas, groupedByCommas bool
	for _, other := range c.table.Columns {
		if o := other.scan(); !o.has(words) {
			points, commas := o.marks()
			anyPoints, anyCommas = anyPoints || points >= 0, anyCommas || commas >= 0
			doubtfulCommas, groupedByCommas = doubtfulCommas || o.has(commaOrThousands), groupedByCommas || o.has(pointGrouped)
		}
	}
	separator := c.table.separator
	switch {
	case s.has(pointOrThousands):
		return words, !anyCommas && (anyPoints || separator == ',' || separator != ';' && !doubtfulCommas)
	case anyCommas:
		return words, !anyPoints
	}
	return commaOrThousands, groupedByCommas || separator == ',' && (anyPoints || s.unit == '$' || s.unit == '£')
}
