package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/split"
	"github.com/peano-opt/peano/internal/suite/classic"
)

const (
	// Each range moves up or down by between these shares of its length. Less leaves a
	// minimizer at the centre, and more puts Styblinski-Tang's outside.
	leastShift, mostShift = 0.05, 0.2
	// solvedWithin is the share of max(1, |f*|) by which a value may exceed the minimum.
	// Strongin's search has no local descent, so less measures its last digits.
	solvedWithin = 0.01
)

// separableFunctions are those of Deussen and Naumann's Table 1, with its ranges.
var separableFunctions = []cube{
	{name: "styblinski-tang", lower: -5, upper: 5},
	{name: "exponential", lower: -1, upper: 1},
	{name: "recursive-exponential", lower: -2.1, upper: 2},
	{name: "shubert-unweighted", lower: -10, upper: 10},
	{name: "salomon", lower: -100, upper: 100},
}

// shiftedClass is one formula on several boxes.
type shiftedClass struct {
	name     string
	formula  *formula.Formula
	problems []shiftedProblem
}

type shiftedProblem struct {
	lower, upper []float64
	minimum      float64 // a proved lower bound, within the certified search's tolerance
}

func (p shiftedProblem) target() float64 {
	return p.minimum + solvedWithin*max(1, math.Abs(p.minimum))
}

// newShiftedClass draws the boxes, and proves the minimum on each.
func newShiftedClass(ctx context.Context, function cube, dim, boxes int) (shiftedClass, error) {
	f, err := formula.Parse(classic.Text(function.name, dim), classic.Variables(dim)...)
	if err != nil {
		return shiftedClass{}, err
	}
	c := shiftedClass{name: fmt.Sprintf("%s-%d", function.name, dim), formula: f}
	random := rand.New(rand.NewPCG(0, uint64(dim)))
	for box := range boxes {
		var p shiftedProblem
		for range dim {
			shift := (leastShift + (mostShift-leastShift)*random.Float64()) * (function.upper - function.lower)
			if random.IntN(2) == 0 {
				shift = -shift
			}
			p.lower, p.upper = append(p.lower, function.lower+shift), append(p.upper, function.upper+shift)
		}
		proof, err := branchbound.Minimize(ctx, f, p.lower, p.upper, branchbound.Settings{})
		if err != nil {
			return shiftedClass{}, err
		}
		if proof.Status != branchbound.Certified {
			return shiftedClass{}, fmt.Errorf("%s, box %d: the minimum is not proved: %v", c.name, box+1, proof.Status)
		}
		p.minimum = proof.Lower
		c.problems = append(c.problems, p)
	}
	return c, nil
}

// partSizes says how a formula comes apart. Sizes are counts of operations.
type partSizes struct {
	searches, mostVariables int
	whole, largest          int // largest is of the parts that are searched
	unsearched              int // parts
}

// sizes takes the formula apart on the first box.
func (c shiftedClass) sizes() (partSizes, error) {
	g := (*graph.Graph)(c.formula)
	box, err := graph.NewBox(g, c.problems[0].lower, c.problems[0].upper)
	if err != nil {
		return partSizes{}, err
	}
	tree, s := split.Plan(g, box), partSizes{whole: operations(g)}
	s.searches, _, _ = tree.Searches()
	for _, part := range tree.Parts {
		if dim := tree.Dim(part); dim > 0 {
			s.mostVariables, s.largest = max(s.mostVariables, dim), max(s.largest, operations(part.Graph))
		} else {
			s.unsearched++
		}
	}
	return s, nil
}

func operations(g *graph.Graph) (count int) {
	for _, n := range g.Nodes() {
		if n.Op != graph.Variable && n.Op != graph.Constant {
			count++
		}
	}
	return count
}
