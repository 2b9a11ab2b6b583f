package categorical

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/peano-opt/peano/internal/numeric/linalg"
)

// This file says which trials the surrogate is fitted to, and to what values.

const (
	// mostMembers is how many. The time of a fit grows with its cube.
	mostMembers = 104
	// They are chosen from the surrogate's own trials, the first earlyTrials, about as many of the
	// rest, and the best of each of the bestCombinations. More of either take longer to sift.
	earlyTrials, bestCombinations = 192, 24
	// Another stage's trial within clusterGap of a lower member would add little but ill conditioning.
	clusterGap = 0.02
	// steepest is the most that a rise above the best counts, in median rises. Less hides more of the
	// trend, and more lets a huge penalty flatten the rest.
	steepest = 30
)

// members returns the trials to fit, from the best.
func (s *surrogate) members() (members []int32) {
	pool := slices.Clone(s.own)
	for id := 0; id < len(s.trials); id++ {
		if pool = append(pool, int32(id)); id >= earlyTrials {
			id += len(s.trials) / earlyTrials
		}
	}
	for _, c := range s.ranking()[:min(len(s.ranked), bestCombinations)] {
		pool = append(pool, c.best)
	}
	pool = append(pool, s.best)
	slices.SortFunc(pool, func(i, j int32) int { return cmp.Or(s.byRank(i, j), cmp.Compare(i, j)) })
	for _, id := range slices.Compact(pool) {
		if t := &s.trials[id]; t.told && (t.origin == fromSurrogate || !s.crowded(t.x, members, clusterGap)) {
			members = append(members, id)
		}
	}
	if len(members) > mostMembers {
		// The best keep their places, and the others are thinned evenly.
		const kept = mostMembers / 2
		for k := range mostMembers - kept {
			members[kept+k] = members[kept+k*(len(members)-kept)/(mostMembers-kept)]
		}
		members = members[:mostMembers]
	}
	return members
}

// crowded reports whether one of the trials has the levels of x, and is within a gap of it.
func (a *archive) crowded(x []float64, trials []int32, gap float64) bool {
	return slices.ContainsFunc(trials, func(id int32) bool {
		return linalg.SquaredDistance(x, a.trials[id].x) < gap*gap // levels that differ are 1 or more apart
	})
}

// warp returns the members' values for a fit, or nil if all are equal. They are log(1 + rise/knee),
// standardized, where a rise above the best is in median rises and bend is the knee's logarithm. A
// trial that has failed, or breaks a constraint which the best meets, counts as the worst of the others.
// The sum of the logarithms of the warp's slopes makes the likelihoods of two bends comparable.
func (a *archive) warp(members []int32, bend float64) (values []float64, logSlopes float64) {
	best := a.rank(members[0])
	for _, id := range members {
		if rank := a.rank(id); rank.Level == best.Level {
			values = append(values, rank.Z/2-best.Z/2)
		}
	}
	valid, worst := len(values), 1.0
	if ties := slices.IndexFunc(values, func(rise float64) bool { return rise > 0 }); ties >= 0 {
		median, knee := values[(ties+valid)/2], math.Exp(bend)
		for k := range values {
			rise := min(values[k]/median, steepest)
			if values[k] = math.Log1p(rise / knee); k < ties {
				rise = 1 // or the best alone would draw the knee to 0
			}
			logSlopes -= math.Log(rise + knee)
		}
		worst = values[valid-1]
	} else if valid == len(members) {
		return nil, 0
	}
	values = append(values, slices.Repeat([]float64{worst}, len(members)-valid)...)
	mean, deviation := stat.MeanStdDev(values, nil)
	for k := range values {
		values[k] = (values[k] - mean) / deviation
	}
	return values, logSlopes - float64(valid)*math.Log(deviation)
}
