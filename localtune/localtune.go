// Package localtune estimates the Hölder constant of a function on one interval
// of [0, 1], from the slopes seen there, next to it, and overall.
//
// Equation numbers are those of Sovrasov, Local Tuning in Peano Curves-based
// Global Optimization Scheme. An interval of length l has the size Δ = l^(1/N)
// and the slope H = |difference of its end values| / Δ.
package localtune

import "fmt"

// Rule is a way to estimate the constant.
type Rule int

const (
	// Global gives every interval the steepest slope of all: equation (1).
	Global Rule = iota
	// Additive weighs nearby and overall slopes equally: equation (7).
	Additive
	// Adaptive gives the overall slope more weight as r grows: equation (8).
	Adaptive
)

var names = [...]string{"global", "additive", "adaptive"}

// Valid reports whether the rule is one of the three.
func (rule Rule) Valid() bool { return rule >= Global && rule <= Adaptive }

// String returns "global", "additive" or "adaptive".
func (rule Rule) String() string {
	if !rule.Valid() {
		return fmt.Sprintf("Rule(%d)", int(rule))
	}
	return names[rule]
}

// Estimator is a rule with its reliability r.
type Estimator struct {
	r float64
	// μ = max(H, local·λ + scale·(sized·Δ), scale·floor)
	local, sized, floor float64
}

// Estimator returns the rule's estimator for a reliability r above 1.
func (rule Rule) Estimator(r float64) Estimator {
	// The paper leaves ξ open. As a share of the scale it follows the units of f.
	const xi = 1e-9
	switch rule {
	case Additive:
		return Estimator{r, 0.5, 0.5, xi} // (7)
	case Adaptive:
		return Estimator{r, 1 / r, (r - 1) / r, xi} // (8)
	}
	return Estimator{r: r, floor: 1} // (1)
}

// Scale returns all that an estimate needs to know of the whole search: from the
// steepest slope H^k and the largest size Δmax, it is H^k under the Global rule
// and H^k/Δmax under the others.
func (e *Estimator) Scale(steepest, largest float64) float64 {
	if e.sized == 0 || steepest == 0 {
		return steepest
	}
	return steepest / largest
}

// Rise returns M·Δ, the most that f is thought to change over an interval. The
// interval has the given size and the difference change ≥ 0 between its end
// values; nearby is λ, the steepest slope of it and its two neighbours.
//
// Rise never falls as scale grows. It is M·Δ and not M to spare a division.
func (e *Estimator) Rise(change, size, nearby, scale float64) float64 {
	slope := e.local*nearby + scale*(e.sized*size)
	if least := scale * e.floor; slope < least {
		slope = least
	}
	return e.r * max(change, slope*size)
}
