// Package certify reads sets of problems for the certified search, with a peer's bounds on each.
package certify

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
)

// EqTol is the tolerance of equations in the sets' references.
const EqTol = 1e-8

// Case is a problem in the variables x1, x2, …, as a row of a set has it.
type Case struct {
	Name string
	// Lower and Upper are the reference's bounds on the minimum, and Best is the best value
	// known, if the set has one.
	Lower, Upper float64
	Best         *float64

	sides       []string // as in 0:inf, or 1:5:int
	objective   string
	constraints []string
}

// Read takes a CSV file with the columns name, box, objective, ibex_lower and ibex_upper, and
// perhaps constraints and best. Spaces separate the sides of a box, and " | " constraints.
func Read(path string) ([]Case, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil || len(lines) < 2 {
		return nil, fmt.Errorf("%s has no rows that can be read: %v", path, err)
	}
	var cases []Case
	for _, line := range lines[1:] {
		cell := func(column string) string {
			if k := slices.Index(lines[0], column); k >= 0 {
				return line[k]
			}
			return ""
		}
		c := Case{Name: cell("name"), sides: strings.Fields(cell("box")), objective: cell("objective")}
		if text := cell("constraints"); text != "" {
			c.constraints = strings.Split(text, " | ")
		}
		if best, err := strconv.ParseFloat(cell("best"), 64); err == nil {
			c.Best = &best
		}
		if c.Lower, c.Upper, err = pair(cmp.Or(cell("ibex_lower"), "-inf"), cmp.Or(cell("ibex_upper"), "inf")); err != nil {
			return nil, fmt.Errorf("%s: the reference of %s: %w", path, c.Name, err)
		}
		cases = append(cases, c)
	}
	return cases, nil
}

func pair(lower, upper string) (lo, hi float64, err error) {
	if lo, err = strconv.ParseFloat(lower, 64); err == nil {
		hi, err = strconv.ParseFloat(upper, 64)
	}
	return lo, hi, err
}

// Problem returns the case with its variables and constraints in an order that the seed
// chooses. The seed 0 keeps the file's.
func (c Case) Problem(seed uint64) (p branchbound.Problem, err error) {
	random := rand.New(rand.NewPCG(seed, 0))
	order := func(n int) []int {
		places := random.Perm(n)
		if seed == 0 {
			slices.Sort(places)
		}
		return places
	}
	var scope formula.Scope
	for _, i := range order(len(c.sides)) {
		text, integer := strings.CutSuffix(c.sides[i], ":int")
		from, to, _ := strings.Cut(text, ":")
		lower, upper, err := pair(from, to)
		if err != nil {
			return p, fmt.Errorf("%s: the box: %w", c.Name, err)
		}
		scope.Variables = append(scope.Variables, fmt.Sprint("x", i+1))
		p.Lower, p.Upper, p.Integer = append(p.Lower, lower), append(p.Upper, upper), append(p.Integer, integer)
	}
	for _, j := range order(len(c.constraints)) {
		constraint, err := scope.ParseConstraint(c.constraints[j])
		if err != nil {
			return p, fmt.Errorf("%s: constraint %d: %w", c.Name, j+1, err)
		}
		p.Constraints = append(p.Constraints, constraint)
	}
	p.EqTol = EqTol
	p.Objective, err = scope.Parse(c.objective)
	return p, err
}
