package pareto

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/pareto/kriging"
)

// surrogate is the model of one function, on the scale that makes its values likeliest.
type surrogate struct {
	kriging.Model
	// read returns the function at a trial, or NaN if that is not known.
	read func(t *trial) float64
	warp
	equation bool
	// leastHalfScale keeps an objective nearly linear over the front.
	leastHalfScale float64
	// median is that of the rises. No value counts as likelier for a slope of the warp below it, or
	// ties with the origin would call for the strongest warp.
	median float64
	steps  int // that its kernel has had
}

// warp compresses large values. It is log(1 + (y - origin)/scale) for an objective, whose origin is
// its least value, and asinh(y/scale) for a constraint, which keeps the sign. A large scale makes
// either linear. The origin and the scale are kept as halves, which cannot overflow.
type warp struct {
	signed                bool
	halfOrigin, halfScale float64
	ceiling               float64 // of the rise from the origin, to which outliers are cut down
}

func (w warp) rise(y float64) float64 { return min(y/2-w.halfOrigin, w.ceiling) }

func (w warp) apply(y float64) float64 {
	const far, floor = 1e100, -0.9 // a later value may lie below the origin
	r := min(max(w.rise(y)/w.halfScale, -far), far)
	if w.signed {
		return math.Asinh(r)
	}
	return math.Log1p(max(r, floor))
}

// logSlope returns the logarithm of the derivative at a warped value, less a constant.
func (w warp) logSlope(t float64) float64 {
	if w.signed {
		return -math.Log(w.halfScale * math.Cosh(t))
	}
	return -math.Log(w.halfScale) - t
}

const (
	// Scales are tried from leastScale of the lower quartile of the rises to mostScale of the largest.
	leastScale, mostScale, scaleCount = 0.3, 30.0, 5
	// A kernel is trained on leastTies of the values that tie with the least, and tieShare as many
	// as the others. More teach it the floor's shape, and less of the rest.
	leastTies, tieShare = 3, 0.15
)

// fit makes it the model of some trials, after so many steps of its kernel. It reports whether any
// of them has a value.
func (s *surrogate) fit(trials []*trial, steps int) bool {
	var points [][]float64
	var values []float64
	for _, t := range trials {
		if y := s.read(t); finite(y) {
			points, values = append(points, t.x), append(values, y)
		}
	}
	if len(values) == 0 {
		return false
	}
	if steps > 0 {
		s.train(points, values, steps)
	}
	s.observe(points, values)
	if steps == 0 {
		s.chooseWarp(values)
	}
	s.solveWarped(values)
	return true
}

func (s *surrogate) observe(points [][]float64, values []float64) {
	s.Reset()
	for k, x := range points {
		s.Add(x, values[k])
	}
}

// train chooses the warp, and improves the kernel. It keeps few of the values that tie with the
// least: a kernel that predicts those exactly would be the likeliest, however it does elsewhere.
func (s *surrogate) train(allPoints [][]float64, allValues []float64, steps int) {
	floor, ties, every := slices.Min(allValues)+tie*s.leastHalfScale, 0, 1
	for _, y := range allValues {
		if y <= floor {
			ties++
		}
	}
	if !s.signed {
		every += ties / (leastTies + int(tieShare*float64(len(allValues)-ties)))
	}
	var points [][]float64
	var values []float64
	for k, y := range allValues {
		if y <= floor {
			if ties--; ties%every != 0 {
				continue
			}
		}
		points, values = append(points, allPoints[k]), append(values, y)
	}
	for step := range steps {
		if s.observe(points, values); step == 0 {
			s.chooseWarp(values)
		}
		s.solveWarped(values)
		s.Improve()
	}
	s.steps += steps
}

// solveWarped returns the log likelihood of the values.
func (s *surrogate) solveWarped(values []float64) (likelihood float64) {
	for k, y := range values {
		s.Values()[k] = s.apply(y)
		likelihood += s.logSlope(s.apply(2*s.halfOrigin + 2*max(math.Abs(s.rise(y)), s.median)))
	}
	// The mean takes up one of the values.
	return s.Solve() + likelihood*float64(len(values)-1)/float64(len(values))
}

func (s *surrogate) chooseWarp(values []float64) {
	if s.ceiling = math.Inf(1); !s.signed {
		s.halfOrigin = slices.Min(values) / 2
	}
	rises := make([]float64, len(values))
	for k, y := range values {
		rises[k] = math.Abs(s.rise(y))
	}
	slices.Sort(rises)
	if s.halfScale, rises = 1, withoutTies(rises, s.leastHalfScale); len(rises) == 0 {
		return
	}
	if usual := withoutOutliers(rises); !s.signed && len(usual) < len(rises) {
		s.ceiling, rises = 2*usual[len(usual)-1], usual
	}
	s.median = rises[len(rises)/2]
	const widest, rounding = 1e9, 1e-6 // the ratio of the scales; and of a likelihood
	least := max(leastScale*rises[len(rises)/4], s.leastHalfScale)
	most := min(max(least, mostScale*rises[len(rises)-1]), widest*least, math.MaxFloat64)
	best, highest := most, math.Inf(-1)
	for k := range scaleCount {
		s.halfScale = most * math.Pow(least/most, float64(k)/float64(scaleCount-1))
		if likelihood := s.solveWarped(values); likelihood > highest+rounding {
			best, highest = s.halfScale, likelihood
		}
	}
	s.halfScale = best
}
