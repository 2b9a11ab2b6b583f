// Package outcome says what a trial gave, and which of two trials is better.
package outcome

import (
	"math"
	"slices"
)

// The levels of a Rank, besides the numbers of constraints.
const (
	Failed   = -1
	Feasible = math.MaxInt16
)

// Rank orders trials as Strongin and Markin's index scheme does. Level is the first
// constraint that is violated, and Z the amount; or Feasible, and the objective.
type Rank struct {
	Level int
	Z     float64
}

// None is the rank of a failed trial.
func None() Rank { return Rank{Failed, math.NaN()} }

// Before reports whether r is better than other.
func (r Rank) Before(other Rank) bool {
	return r.Level > other.Level || r.Level == other.Level && r.Z < other.Z
}

// Compare orders ranks from the best.
func Compare(a, b Rank) int {
	switch {
	case a.Before(b):
		return -1
	case b.Before(a):
		return 1
	}
	return 0
}

// Values are the objective, to be minimized, and as many constraints as are known.
// Any may be NaN or infinite. G is never changed.
type Values struct {
	F float64
	G []float64
	// Objectives is nil unless there are several. It then has them all, to be minimized, and is
	// never changed. They are all finite and F is the first, or else it is nil and F is NaN.
	Objectives []float64
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Rank reads the constraints in order, and nothing past the first that is not met.
func (v Values) Rank() Rank {
	for j, g := range v.G {
		if !finite(g) {
			return None()
		} else if g > 0 {
			return Rank{j, g}
		}
	}
	if !finite(v.F) {
		return None()
	}
	return Rank{Feasible, v.F}
}

// Complete reports whether the objective and every constraint in G have a value.
func (v Values) Complete() bool {
	return finite(v.F) && !slices.ContainsFunc(v.G, func(g float64) bool { return !finite(g) })
}

// At returns the function that a level minimizes, or NaN if it is not known here.
func (v Values) At(level int) float64 {
	z := v.F
	if level < len(v.G) {
		z = v.G[level]
	} else if level != Feasible {
		z = math.NaN()
	}
	if !finite(z) {
		return math.NaN()
	}
	return z
}
