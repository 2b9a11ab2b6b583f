package datafile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	isoDate     = regexp.MustCompile(`^([0-9]{4})[-/]([0-9]{2})(?:[-/]([0-9]{2})(?:[T ]([0-9]{1,2}:[0-9]{2})(:[0-9]{2}(?:[.,][0-9]+)?)? ?(Z|UTC|[+-][0-9]{2}(?::?[0-9]{2})?)?)?)?$`)
	localDate   = regexp.MustCompile(`^[0-9]{1,2}[-/. ](?:[0-9]{1,2}|\pL{3,9})[-/. ][0-9]{2,4}\b`)
	dateAndTime = regexp.MustCompile(`\b([0-9]{4}-[0-9]{2}-[0-9]{2}) ([0-9]{1,2}:[0-9]{2})`)
	clockTime   = regexp.MustCompile(`^[0-9]+:[0-9]{2}\b`)
)

// readDate reads a date that begins with its year, and says whether it has a time zone.
func readDate(cell string) (at time.Time, zoned, ok bool) {
	p := isoDate.FindStringSubmatch(cell)
	if p == nil {
		return at, false, false
	}
	filledUp := func(part, zero string) string { return part + zero[min(len(part), len(zero)):] }
	zone := strings.ReplaceAll(strings.Trim(p[6], "ZUTC"), ":", "")
	at, err := time.Parse("2006 01 02 15:04:05 -0700", fmt.Sprintf("%s %s %s %s%s %s",
		p[1], p[2], filledUp(p[3], "01"), filledUp(p[4], "0:00"), filledUp(p[5], ":00"), filledUp(zone, "+0000")))
	return at, p[6] != "", err == nil
}

// The year of these comes last. Only the slashes and the dashes leave a doubt.
var (
	yearLast   = regexp.MustCompile(`^([0-9]{1,2}[-/. ](?:[0-9]{1,2}|\pL{3,9})[-/. ][0-9]{4})( .*)?$`)
	dateOrders = []string{"2/1/2006", "1/2/2006", "2-1-2006", "1-2-2006", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "2 January 2006"}
)

// dateOrder returns the layout of a column's dates that end with their year, if just one suits all.
func (c *Column) dateOrder() (string, error) {
	orders, first := slices.Clone(dateOrders), -1
	for row := range c.table.Len() {
		p := yearLast.FindStringSubmatch(trim(c.cell(row)))
		if p == nil {
			continue
		} else if first < 0 {
			first = row
		}
		if orders = slices.DeleteFunc(orders, func(order string) bool { _, err := time.Parse(order, p[1]); return err != nil }); len(orders) == 0 {
			return "", c.fault(row, "is no date, or is not written as those above it: save it as year-month-day, such as 2024-05-31")
		}
	}
	if first >= 0 && len(orders) > 1 && !strings.Contains(orders[0], "Jan") { // May is its own short form
		return "", c.noNumber(first)
	}
	return orders[0], nil
}

// yearFirst rewrites a date that ends with its year.
func yearFirst(cell, order string) string {
	if p := yearLast.FindStringSubmatch(cell); p != nil {
		day, _ := time.Parse(order, p[1]) // dateOrder has checked it
		return day.Format(time.DateOnly) + p[2]
	}
	return cell
}

// splitsDates reports whether spaces have cut a date from its time, which has no name of its own.
func (l *layout) splitsDates() bool {
	return l.separator == aligned && (l.header == nil || l.header[0] == "") && dateAndTime.MatchString(l.first.text) && !strings.Contains(l.first.text, `"`)
}

// hasDates reports whether the first value of a column is a date.
func (c *Column) hasDates() bool {
	for row := range c.table.Len() {
		if cell := trim(c.cell(row)); readCell(cell).kind != missing {
			return isoDate.MatchString(cell) || yearLast.MatchString(cell)
		}
	}
	return false
}

// days returns columns of dates as the days since the earliest in any of them. One origin keeps
// their differences right, and a near one keeps an amplitude from referring to 1970.
func (t *Table) days(columns []*Column) ([][]float64, error) {
	const secondsPerDay = 24 * 60 * 60
	var earliest *time.Time
	var origin string
	var allZoned bool
	dates, names := make([][]*time.Time, len(columns)), make([]string, len(columns))
	for i, c := range columns {
		dates[i], names[i] = make([]*time.Time, t.Len()), c.Name
		order, err := c.dateOrder()
		if err != nil {
			return nil, err
		}
		for row := range dates[i] {
			cell := yearFirst(trim(c.cell(row)), order)
			at, zoned, ok := readDate(cell)
			switch {
			case !ok && readCell(cell).kind == missing:
				continue
			case !ok:
				return nil, c.unreadable(row, "is not a date such as 2024-05-31 or 2024-05-31 14:30")
			case earliest != nil && zoned != allZoned:
				return nil, c.fault(row, fmt.Sprintf("cannot be compared with %q: give every date a time zone, or none", origin))
			case earliest == nil || at.Before(*earliest):
				earliest, origin, allZoned = &at, cell, zoned
			}
			dates[i][row] = &at
		}
	}
	days := make([][]float64, len(columns))
	for i, c := range columns {
		c.Origin, days[i] = origin, slices.Repeat([]float64{math.NaN()}, t.Len())
		for row, at := range dates[i] {
			if at != nil { // a time.Duration would end at 292 years
				days[i][row] = (float64(at.Unix()-earliest.Unix()) + float64(at.Nanosecond()-earliest.Nanosecond())/1e9) / secondsPerDay
			}
		}
	}
	if earliest != nil {
		t.note(fmt.Sprintf("the dates in %s are read as days since %s", strings.Join(names, " and "), origin))
	}
	return days, nil
}
