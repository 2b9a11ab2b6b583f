package pareto

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/hypervolume"
)

// acquisition rates a point by the hypervolume that it is expected to add, times its chance of
// being feasible.
type acquisition struct {
	cube     *space
	goals    []*surrogate // of the objectives, or none until a trial is feasible
	limits   []*surrogate // of the constraints, and of failure
	frame    frame
	region   hypervolume.Region
	boldness float64 // the factor on the objectives' deviations
	radius   float64 // within which the models have most of their trials

	// At the point last rated:
	mean, deviation     []float64 // of the objectives, in the frame
	stretch, damping    []float64 // their derivatives by the warped mean and deviation
	byMean, byDeviation []float64
	levels              []float64 // of the limits, with their margins
	gain                float64
}

func newAcquisition(a *archive) acquisition {
	vector := func() []float64 { return make([]float64, a.objectives) }
	return acquisition{cube: &a.space, mean: vector(), deviation: vector(), stretch: vector(), damping: vector(), byMean: vector(), byDeviation: vector()}
}

// rating has the logarithms of the expected gain, and of the chance of being feasible.
type rating struct{ gain, chance float64 }

func (r rating) total() float64 { return r.gain + r.chance }

const (
	// A climb keeps this many deviations inside an inequality. More wastes fewer trials, and nears
	// the boundary more slowly.
	margin = 0.7
)

// These keep deviations and gains above 0.
const tinyDeviation, tinyGain = 1e-12, 1e-300

func (a *acquisition) hasEquations() bool {
	return slices.ContainsFunc(a.limits, func(s *surrogate) bool { return s.equation })
}

func (a *acquisition) rate(x []float64) (r rating) {
	a.levels = a.levels[:0]
	for _, s := range a.limits {
		mean, deviation := s.Predict(x)
		z := mean / (deviation + tinyDeviation)
		if s.equation {
			a.levels, r.chance = append(a.levels, mean), r.chance-math.Log1p(z*z)
		} else {
			a.levels, r.chance = append(a.levels, mean+margin*deviation), r.chance+logChance(z)
		}
	}
	if len(a.goals) == 0 {
		return r
	}
	for j, s := range a.goals {
		// The warp's inverse skews the normal. The deviation is that of its lower side, where gains are.
		const most, side = 200, 2
		t, deviation := s.Predict(x)
		t, deviation = min(t, most), a.boldness*deviation
		unit := min(s.halfScale/a.frame.halfSpan[j], 1e30)
		a.stretch[j] = unit * math.Exp(t)
		a.mean[j] = a.frame.at(j, 2*s.halfOrigin) + unit*math.Expm1(t)
		a.deviation[j] = tinyDeviation - a.stretch[j]*math.Expm1(-side*deviation)/side
		a.damping[j] = a.boldness * a.stretch[j] * math.Exp(-side*deviation)
	}
	a.gain = a.region.ExpectedGain(a.mean, a.deviation, a.byMean, a.byDeviation) + tinyGain
	r.gain = math.Log(a.gain)
	return r
}

// logChance returns the logarithm of the chance that a standard normal is above z.
func logChance(z float64) float64 {
	const far = 20
	if z > far {
		return -z*z/2 - math.Log(z*math.Sqrt2*math.SqrtPi)
	}
	return math.Log(math.Erfc(z/math.Sqrt2) / 2)
}

// slopes returns, at the point last rated, the gradients of the negated logarithm of the gain and
// of the levels.
func (a *acquisition) slopes(x []float64) (loss []float64, rows [][]float64) {
	loss = make([]float64, len(x))
	for j, s := range a.goals {
		byMean, byDeviation := -a.byMean[j]/a.gain, -a.byDeviation[j]/a.gain
		s.AddGradient(loss, x, byMean*a.stretch[j]+byDeviation*a.deviation[j], byDeviation*a.damping[j])
	}
	for _, s := range a.limits {
		row := make([]float64, len(x))
		if rows = append(rows, row); s.equation {
			s.AddGradient(row, x, 1, 0)
		} else {
			s.AddGradient(row, x, 1, margin)
		}
	}
	return loss, rows
}
