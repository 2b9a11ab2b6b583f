package hybrid

import (
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// pace is how an earlier search asked and was told.
type pace struct {
	workers int
	async   bool // each value freed a worker; otherwise they went in rounds
}

const (
	// A pace is tried on the trials of so many rounds, and probeTrials more. A wrong one
	// fails soon after the first descent begins.
	probeRounds, probeTrials = 4, 32
	// Up to fewWorkers, every number is tried, and above that the likeliest nearWorkers.
	// More find a rare pace, and take longer.
	fewWorkers, nearWorkers = 64, 16
	// blindTrials are first searched for the points that needed no value.
	blindTrials = 256
	// leastMatches tells this method's trials from those that only begin at the centre too.
	leastMatches = 4
)

// findPace returns the pace at which a new search asks for the most of the first trials,
// unless they are not this method's.
func (s *Search) findPace(points [][]float64, values []outcome.Values) (best pace, ok bool) {
	if len(points) < leastMatches {
		return best, false
	}
	problem := s.problem
	if problem.Gradients != nil {
		problem.Gradients = remembered(problem.Gradients)
	}
	begin := func(trials int) *retracing {
		fresh, _ := New(problem, s.without) // it has started before
		fresh.hints, trials = s.hints, min(trials, len(points))
		return fresh.newRetracing(points[:trials], values[:trials], 0)
	}
	var leading, found int
	for trials := blindTrials; ; trials *= 4 {
		if leading, found = begin(trials).askBlindly(); leading < trials || s.hints.cancelled() {
			break
		}
	}
	// The first round's points needed no value, and came first unless they were asynchronous.
	limit, most := max(leading, min(found, fewWorkers)), 0
	trials := min(probeRounds*limit+probeTrials, len(points))
	for workers := 1; workers <= limit && most < trials && !s.hints.cancelled(); workers++ {
		if workers > fewWorkers {
			workers = max(workers, limit-nearWorkers)
		}
		for _, p := range []pace{{workers, false}, {workers, true}}[:min(workers, 2)] {
			t := begin(trials)
			t.strict = true
			if t.follow(p); t.matches > most {
				best, most = p, t.matches
			}
		}
	}
	return best, most >= leastMatches
}

// askBlindly asks for points and tells none. It returns how many trials in a row at the start
// are among them, and how many in all.
func (t *retracing) askBlindly() (leading, found int) {
	t.pace = pace{workers: t.left, async: true}
	for asked := 0; asked < t.workers && (t.matches > 0 || asked <= len(t.hints.Guesses)) && t.ask(); asked++ {
	}
	t.passTo(0)
	return int(t.cursor), t.matches
}

// remembered calls for each gradient once.
func remembered(gradients Gradients) Gradients {
	type key struct {
		point uint64
		level int
	}
	known := map[key][]float64{}
	return func(u []float64, level int) []float64 {
		k := key{hash(u), level}
		if _, ok := known[k]; !ok {
			known[k] = gradients(u, level)
		}
		return slices.Clone(known[k])
	}
}
