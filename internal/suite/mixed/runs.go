package mixed

import (
	"context"
	_ "embed"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano"
)

// Calls are those after which the methods are compared.
var Calls = [...]int{25, 50, 100}

// Scores has a figure for each of Calls.
type Scores [len(Calls)]float64

// runs is from compare.py, with the versions in requirements.txt. Optuna's samplers had a seed,
// and all else at its default.
//
//go:embed runs.csv
var runs string

// floorShare of the way from the minimum to the median of random points is as good as the
// minimum. Without a floor, the digits of one smooth problem would decide a geometric mean.
const floorShare = 1e-3

// Record is what the methods have reached on a problem.
type Record struct {
	Name    string
	HeldOut bool
	// Best has the best values of each seed, by method: peano, tpe or random.
	Best map[string][]Scores

	family     *Family // nil for a model
	resolution float64
	medians    []float64 // of random search's values, by seed
}

// Records returns those of runs.csv.
func Records() ([]*Record, error) {
	rows, err := csv.NewReader(strings.NewReader(runs)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("runs.csv: %w", err)
	}
	var records []*Record
	families := Families()
	for line, row := range rows[1:] {
		var numbers [2 + len(Calls)]float64
		for k := range numbers {
			if numbers[k], err = strconv.ParseFloat(row[4+k], 64); err != nil {
				return nil, fmt.Errorf("runs.csv, line %d: %w", line+2, err)
			}
		}
		at := slices.IndexFunc(records, func(r *Record) bool { return r.Name == row[0] })
		if at < 0 {
			at, records = len(records), append(records, &Record{Name: row[0], HeldOut: row[3] == "true", Best: map[string][]Scores{}, resolution: numbers[0]})
			if i := slices.IndexFunc(families, func(f Family) bool { return f.Name == row[0] }); i >= 0 {
				records[at].family = &families[i]
			}
		}
		r, method := records[at], row[1]
		if row[2] != strconv.Itoa(len(r.Best[method])) {
			return nil, fmt.Errorf("runs.csv, line %d: the seed is %s, want %d", line+2, row[2], len(r.Best[method]))
		}
		if r.Best[method] = append(r.Best[method], Scores(numbers[2:])); method == "random" {
			r.medians = append(r.medians, numbers[1])
		}
	}
	return records, nil
}

// Synthetic reports whether the problem is one of Families.
func (r *Record) Synthetic() bool { return r.family != nil }

// Rerun replaces peano's runs on a synthetic problem, and keeps only so many seeds.
func (r *Record) Rerun(ctx context.Context, seeds int) error {
	r.Best["peano"] = make([]Scores, seeds)
	for method, best := range r.Best {
		r.Best[method] = best[:seeds]
	}
	for seed := range seeds {
		best := &r.Best["peano"][seed]
		_, err := peano.Minimize(ctx, r.family.Instance(uint64(seed)).Problem(), peano.Settings{MaxTrials: Calls[len(Calls)-1], Progress: func(p peano.Progress) {
			for k, calls := range Calls {
				if p.Trials <= calls {
					best[k] = p.Best.F
				}
			}
		}})
		if err != nil {
			return err
		}
	}
	return nil
}

// minimum returns that of an instance. Of a model, it is the lowest value of any run.
func (r *Record) minimum(seed int) float64 {
	if r.Synthetic() {
		return r.family.Instance(uint64(seed)).Minimum
	}
	lowest := math.Inf(1)
	for _, all := range r.Best {
		for _, best := range all {
			lowest = min(lowest, best[len(best)-1])
		}
	}
	return lowest
}

// Regret returns the geometric mean, over the seeds, of a method's best value less the minimum.
// That is at least the floor, and at least half of the step between two scores.
func (r *Record) Regret(method string) Scores {
	var regrets []Scores
	for seed, best := range r.Best[method] {
		minimum := r.minimum(seed)
		for k := range best {
			best[k] = max(best[k]-minimum, floorShare*(r.medians[seed]-minimum), r.resolution/2)
		}
		regrets = append(regrets, best)
	}
	return GeometricMean(regrets)
}

// Ratio returns peano's regret over a peer's.
func (r *Record) Ratio(peer string) Scores {
	ratio := r.Regret("peano")
	for k, regret := range r.Regret(peer) {
		ratio[k] /= regret
	}
	return ratio
}

// GeometricMean returns that of each figure.
func GeometricMean(all []Scores) (mean Scores) {
	for k := range mean {
		for _, scores := range all {
			mean[k] += math.Log(scores[k])
		}
		mean[k] = math.Exp(mean[k] / float64(len(all)))
	}
	return mean
}
