package pareto

import (
	"cmp"
	"math"
	"slices"
)

// frame scales the objectives, from 0 at the best values so far to 1 at the reference point.
// Its halves cannot overflow.
type frame struct{ halfIdeal, halfSpan []float64 }

func (f frame) at(j int, y float64) float64 {
	const far = 1e30 // beyond any use, and safe to multiply
	return min(max((y/2-f.halfIdeal[j])/f.halfSpan[j], -far), far)
}

func (f frame) scaled(y []float64) []float64 {
	z := make([]float64, len(y))
	for j, v := range y {
		z[j] = f.at(j, v)
	}
	return z
}

const (
	// The reference point lies beyond the front by this share of its extent. More favours the ends.
	referenceMargin = 0.2
	// The extent is at most this many times that of the best three quarters of the front. More
	// follows a tail farther, where one objective is given up for next to nothing.
	tailFence = 6
	// The wide reference point lies beyond the front by wideMargin of its extent, or by the spread
	// of the early trials. More lets the front grow faster.
	wideMargin = 1
	// The usual margin is at least that spread, over the members to this power. Less keeps a small
	// front hopeful for longer.
	smallFrontPower = 1.5
)

func (f *front) renewFrame() {
	const renewal = 40 // it is renewed as the trials grow by one part in this
	f.frameAt = f.offers + 1 + f.offers/renewal
	f.frame = frame{make([]float64, len(f.ends)), make([]float64, len(f.ends))}
	f.wide = frame{f.frame.halfIdeal, make([]float64, len(f.ends))}
	var rises []float64
	for j, end := range f.ends {
		ideal := end.y[j] / 2
		rises = rises[:0]
		for _, m := range f.members {
			rises = append(rises, m.y[j]/2-ideal)
		}
		slices.Sort(rises)
		scale := rises[len(rises)*9/10]
		extent, spread := rises[len(rises)-1], f.spread(j, ideal, scale)
		if rises = withoutTies(rises, scale); len(rises) > 0 {
			extent = min(extent, max(tailFence*rises[len(rises)*3/4], spread))
		}
		// A front of few points may be a corner of the true one.
		margin := spread / math.Pow(float64(len(f.members)), smallFrontPower)
		f.frame.halfIdeal[j], f.frame.halfSpan[j] = ideal, cmp.Or(min(extent+max(referenceMargin*extent, margin), math.MaxFloat64), 1)
		f.wide.halfSpan[j] = max(f.frame.halfSpan[j], min(extent+max(wideMargin*extent, spread), math.MaxFloat64))
	}
	for i := range f.members {
		f.members[i].z = f.frame.scaled(f.members[i].y)
	}
}

// spread returns the median rise of an objective's halves in the early trials, without ties and outliers.
func (f *front) spread(j int, ideal, scale float64) float64 {
	var rises []float64
	for _, y := range f.early {
		rises = append(rises, y[j]/2-ideal)
	}
	slices.Sort(rises)
	if rises = withoutOutliers(withoutTies(rises, scale)); len(rises) == 0 {
		return 0
	}
	median := rises[(len(rises)-1)/2]
	if scale > 0 && median > outlierGap*outlierGap*scale { // nearly all of them were penalties
		return scale
	}
	return median
}

const (
	// tie is the share of the front's extent within which two values are equal but for rounding.
	tie = 1e-12
	// Values past a gap of this ratio are a penalty or an overflow. Less would catch true values.
	outlierGap = 1e4
)

// withoutTies drops from sorted rises those that are 0 beside the scale.
func withoutTies(rises []float64, scale float64) []float64 {
	first, _ := slices.BinarySearch(rises, math.Nextafter(tie*scale, math.Inf(1)))
	return rises[first:]
}

// withoutOutliers cuts sorted rises at their first wide gap past the lowest few.
func withoutOutliers(rises []float64) []float64 {
	for k := max(2, len(rises)/4); k < len(rises); k++ {
		if rises[k] > outlierGap*rises[k-1] {
			return rises[:k]
		}
	}
	return rises
}

// reference returns the usual reference point in the frame, or the wide one.
func (f *front) reference(wide bool) []float64 {
	z := slices.Repeat([]float64{1}, len(f.ends))
	const farthest = 1e6
	for j := range z {
		if wide {
			z[j] = min(f.wide.halfSpan[j]/f.frame.halfSpan[j], farthest)
		}
	}
	return z
}
