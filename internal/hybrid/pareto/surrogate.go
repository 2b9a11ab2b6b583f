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
	typical float64
	halfSpan float64
	steps    int // that its kernel has had
}

// warp compresses large values. It is log(1 + (y - origin)/scale) for an objective, whose origin is
// its least value, and asinh(y/scale) for a constraint, which keeps the sign. A large scale makes
// either linear. The origin and the scale are kept as halves, which cannot overflow.
type warp struct {
	signed                bool
	halfOrigin, halfScale float64
	ceiling               float64 // of the rise from the origin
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

var (
	// Scales are tried from leastScale of the lower quartile of the rises to mostScale of the largest.
	leastScale, mostScale, scaleCount = T("ls", 0.3), 30.0, 5
	// Values past a gap of this ratio are a penalty or an overflow, and are cut down to the rest.
	outlierGap = 1e4
	typ, spanScale = T("typ", 0.5), T("ss", 1)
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
	sorted := slices.Sorted(slices.Values(allValues))
	floor := sorted[0] + tie*(sorted[len(sorted)*9/10]-sorted[0])
	ties := slices.IndexFunc(sorted, func(y float64) bool { return y > floor })
	every := 1
	if ties > 0 && !s.signed {
		every = 1 + ties/(3+int(tieShare*float64(len(sorted)-ties)))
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

var tieShare = T("ts", 0.15)

// solveWarped returns the log likelihood of the values.
func (s *surrogate) solveWarped(values []float64) (likelihood float64) {
	for k, y := range values {
		s.Values()[k] = s.apply(y)
		likelihood += s.logSlope(s.apply(2*s.halfOrigin + 2*max(math.Abs(s.rise(y)), s.typical)))
	}
	// The mean takes up one of the values.
	return s.Solve() + likelihood*float64(len(values)-1)/float64(len(values))
}

func (s *surrogate) chooseWarp(values []float64) {
	if s.ceiling = math.Inf(1); !s.signed {
		s.halfOrigin = slices.Min(values) / 2
	}
	var rises []float64
	for _, y := range values {
		if rise := math.Abs(s.rise(y)); rise > 0 {
			rises = append(rises, rise)
		}
	}
	if s.halfScale = 1; len(rises) == 0 {
		return
	}
	slices.Sort(rises)
	for k := max(2, len(rises)/4); k < len(rises) && !s.signed; k++ {
		if rises[k] > outlierGap*rises[k-1] {
			s.ceiling, rises = 2*rises[k-1], rises[:k]
		}
	}
	first, _ := slices.BinarySearch(rises, 1e-9*rises[len(rises)-1])
	rises = rises[first:]
	s.typical = rises[int(typ*float64(len(rises)))]
	const widest = 1e9 // ratio of the scales
	least := max(leastScale * rises[len(rises)/4], spanScale*s.halfSpan)
	most := min(max(least, mostScale*rises[len(rises)-1]), widest*least, math.MaxFloat64)
	best, highest := most, math.Inf(-1)
	for k := range scaleCount {
		s.halfScale = most * math.Pow(least/most, float64(k)/float64(scaleCount-1))
		if likelihood := s.solveWarped(values); likelihood > highest+1e-6 {
			best, highest = s.halfScale, likelihood
		}
	}
	s.halfScale = best
}
