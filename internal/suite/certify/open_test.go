//go:build unix

package certify

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/internal/testkit/reference"
)

// countCertified solves the cases that -only names, and prints a line for each.
func countCertified(b *testing.B, cases []Case) {
	certified := 0
	for _, c := range cases {
		if !regexp.MustCompile(*only).MatchString(c.Name) {
			continue
		}
		r, took := timed(b, c)
		fmt.Printf("%-32s %-12v %8d boxes %6.2f s  [%.10g, %.10g]\n", c.Name, r.Status, r.Boxes, took.Seconds(), r.Lower, r.Upper)
		if checkOverlap(b, c, r); r.Status == branchbound.Certified && took <= *limit {
			certified++
		}
	}
	b.ReportMetric(float64(certified), "certified")
}

// BenchmarkOpen counts the proofs of box problems that the natural extension does not close.
func BenchmarkOpen(b *testing.B) { countCertified(b, readSet(b, "open")) }

// BenchmarkNIST counts the proofs of NIST's fits with up to four parameters. A power of two
// takes each sum to 1 or more, where the tolerance is relative.
func BenchmarkNIST(b *testing.B) {
	const digits = 1e-10 // of NIST's certified sums
	var cases []Case
	for _, row := range reference.Rows(b, "nist.csv") {
		c := Case{Name: row.Text("name"), sides: strings.Fields(row.Text("box"))}
		if len(c.sides) > 4 {
			continue
		}
		data, sum := reference.Rows(b, "nist/"+c.Name+".csv"), row.Text("formula")
		for _, column := range []string{"x", "x2", "y"} {
			if strings.Contains(sum, column+"[") {
				var cells []string
				for _, line := range data {
					cells = append(cells, line.Text(column))
				}
				c.objective += fmt.Sprintf("data_%s = [%s]; ", column, strings.Join(cells, ", "))
				sum = strings.ReplaceAll(sum, column+"[", "data_"+column+"[")
			}
		}
		scale := math.Exp2(max(math.Ceil(-math.Log2(row.Float("rss"))), 0))
		c.objective += fmt.Sprint(scale, "*", regexp.MustCompile(`\bb(\d)`).ReplaceAllString(sum, "x$1"))
		c.Lower, c.Upper = scale*row.Float("rss")*(1-digits), scale*row.Float("rss")*(1+digits)
		cases = append(cases, c)
	}
	assert.Len(b, cases, 16)
	countCertified(b, cases)
}
