package noisy

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/cmaes"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// sample is a trial in the cube.
type sample struct {
	x []float64
	outcome.Values
}

func (s sample) feasible() bool { return s.Rank().Level == outcome.Feasible }

func bySample(a, b sample) int { return outcome.Compare(a.Rank(), b.Rank()) }

const (
	// One sample in pairsPerRepeat pairs is tried twice, and moves the measure of noise
	// by noiseRate. More of either follows the noise sooner, at a cost in trials or calm.
	pairsPerRepeat, noiseRate = 8, 0.15
	// Generations grow at growthRate where the noise is above growthNoise, but a run has
	// had at least leastGenerations of its size. Larger ones are surer, and slower.
	growthRate, growthNoise, leastGenerations = 0.25, 0.4, 16
	// σ rises at wideningRate where the noise is above bearableNoise, a bound that nears 1
	// with the size to bearingPower. A wider run sees past noise, and misses detail.
	wideningRate, bearableNoise, bearingPower = 0.5, 0.5, 0.25
	// Models are compared on the last testGenerations, or leastTestSamples if that is more.
	// More compare them more surely, and less locally.
	testGenerations, leastTestSamples = 3, 20
	// noiseCredit of the measured noise is taken to explain a model's residuals. More
	// smooths the ranking more.
	noiseCredit = 0.8
	// A run has stalled if it gains less than leastGain of its value in stallGenerations,
	// and stallTrials for each variable. Longer spans favour valleys over restarts.
	stallGenerations, stallTrials, leastGain = 4, 10, 1e-9
	// recentGenerations give the level by which runs are compared. More lag more.
	recentGenerations = 3
	// integerDeviation, in steps, keeps an integer's neighbours in some of the samples.
	integerDeviation = 0.25
	// finest is the standard deviation at which a run has converged: some float64 steps.
	finest = 1e-14
)

// run is one descent of CMA-ES. A quadratic model smooths its ranking and steers its
// mean. Some samples are tried twice, and where their ranks show that noise drowns the
// differences, the generations grow and the distribution stops shrinking.
type run struct {
	gaussian
	grids      []Grid
	categories []category
	size       float64 // of a generation
	leastSize  float64
	queue      [][]float64 // drawn, and not yet asked for
	drawn, out int
	generation []sample
	samples    []sample  // the feasible ones, for the model
	elite      []float64 // the best of the last generation
	noise      float64   // the share of the variance of ranks that is noise
	told       int
	// medians has the middle rank of each generation.
	medians   []outcome.Rank
	collapsed bool
}

// newRun returns one around the ordered variables of x.
func (s *Search) newRun(x []float64, sigma, size float64) *run {
	r := &run{gaussian: newGaussian(x[:len(s.grids)], sigma), grids: s.grids, size: size, leastSize: size}
	for _, count := range s.levels {
		r.categories = append(r.categories, newCategory(count, s.random))
	}
	return r
}

func firstSize(dim int) float64 { return float64(cmaes.DefaultSize(dim)) }

func (r *run) ask(random *rand.Rand, exact bool) []float64 {
	// With many trials out, a generation waits for as many, or most would come too late.
	// With none, it waits for the mirror image that is in the queue.
	if len(r.generation) >= max(int(r.size), r.out) && (len(r.queue) == 0 || r.out > 0) {
		r.advance()
	}
	if len(r.queue) == 0 {
		x, mirrored := r.samplePair(random)
		x, mirrored = r.withLevels(x, random), r.withLevels(mirrored, random)
		r.queue = append(r.queue, snap(r.grids, x), snap(r.grids, mirrored))
		if r.drawn++; r.drawn%pairsPerRepeat == 0 && !exact {
			r.queue = append(r.queue, x)
		}
	}
	x := r.queue[0]
	r.queue = r.queue[1:]
	r.out++
	return x
}

func (r *run) tell(s sample) {
	r.out--
	r.told++
	r.generation = append(r.generation, s)
}

// advance ends a generation.
func (r *run) advance() {
	generation := r.generation
	r.generation, r.queue = nil, nil
	inside := 0
	for _, s := range generation {
		if s.feasible() {
			r.samples = append(r.samples, s)
			inside++
		}
	}
	if len(r.samples) > 2*longestWindow {
		r.samples = slices.Clone(r.samples[len(r.samples)-longestWindow:])
	}
	slices.SortStableFunc(generation, bySample)
	r.medians = append(r.medians, generation[len(generation)/2].Rank())
	r.measureNoise(generation)

	var vertex []float64
	var trust float64
	n, levels := len(r.mean), r.levels()
	if m := bestModel(&r.gaussian, under(levels, r.samples), max(testGenerations*inside, leastTestSamples)); m != nil {
		// What the model leaves is noise, or else detail that the ranking should keep.
		detail := max(0, 1-noiseCredit*r.noise/m.unexplained)
		if !(m.unexplained > 0) {
			detail = 0
		}
		for i, s := range generation[:inside] {
			if slices.Equal(s.x[n:], levels) {
				generation[i].F = detail*s.F + (1-detail)*m.predict(s.x[:n])
			}
		}
		slices.SortStableFunc(generation, bySample)
		if inside == len(generation) { // the model knows nothing of constraints
			vertex, trust = m.vertex(), m.trust(detail)
		}
	}
	r.elite = generation[0].x
	if r.scoreLevels(generation); n == 0 {
		r.answerNoise()
		return
	}
	ranked := make([][]float64, len(generation))
	for i, s := range generation {
		ranked[i] = s.x[:n]
	}
	sound := r.update(ranked, vertex, trust)
	r.answerNoise()
	for i, grid := range r.grids {
		if grid != nil {
			r.widen(i, integerDeviation*grid.step(r.mean[i]))
		}
	}
	if !sound || !r.factor() || !(r.spread() > finest) {
		r.collapsed, r.gaussian = true, newGaussian(r.elite[:n], finest) // for the trials until it is replaced
	}
}

// measureNoise compares the ranks of the samples that were tried twice.
func (r *run) measureNoise(ranked []sample) {
	n := float64(len(ranked))
	first := map[*float64]int{}
	for i, s := range ranked {
		j, twice := first[&s.x[0]]
		if first[&s.x[0]] = i; twice {
			// Under pure noise the squared number of samples between them has this mean.
			between, pure := float64(i-j-1), (n-1)*(n-2)/6
			if s.Rank() == ranked[j].Rank() {
				between = 0
			}
			r.noise += noiseRate * (between*between/pure - r.noise)
		}
	}
}

// answerNoise lets the generations grow with the noise, and widens the distribution where
// even they cannot bear it.
func (r *run) answerNoise() {
	grown := r.size * math.Exp(growthRate*(r.noise-growthNoise))
	r.size = max(min(grown, float64(r.told)/leastGenerations), r.leastSize)
	bearable := 1 - (1-bearableNoise)*math.Pow(r.leastSize/r.size, bearingPower)
	r.sigma *= math.Exp(wideningRate * max(0, min(r.noise, 1)-bearable))
}

// level returns the median rank of generations from to to.
func (r *run) level(from, to int) outcome.Rank {
	if from = max(from, 0); from >= to {
		return outcome.None()
	}
	return slices.SortedFunc(slices.Values(r.medians[from:to]), outcome.Compare)[(to-from)/2]
}

func (r *run) recentLevel() outcome.Rank {
	return r.level(len(r.medians)-recentGenerations, len(r.medians))
}

// stalled reports whether the last generations were no better than those before them.
func (r *run) stalled() bool {
	n, span := len(r.medians), stallGenerations+int(stallTrials*float64(len(r.mean))/r.size)
	if r.collapsed || n < 2*span {
		return r.collapsed
	}
	now, before := r.level(n-span, n), r.level(n-2*span, n-span)
	now.Z += leastGain * math.Abs(now.Z)
	return !now.Before(before)
}
