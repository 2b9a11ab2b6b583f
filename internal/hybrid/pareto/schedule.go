package pareto

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// origin is who chose a trial.
type origin int8

const (
	fromModels origin = iota
	fromVariation
	fromEnds
	fromCompromise
	fromCurve
	fromDesign
	fromCaller
	origins
)

// stage is a way to choose points.
type stage interface {
	// next returns a fresh point on the grids, which becomes the next trial; or nil to pass.
	next() []float64
	// tell is called for each trial once the archive has its values, whoever chose it.
	tell(id int32)
}

// record has recent gains, and the trials that they took.
type record struct{ gain, trials float64 }

func (r *record) add(gain float64) { r.gain, r.trials = r.gain+gain, r.trials+1 }

func (r *record) fade(memory float64) {
	r.gain, r.trials = r.gain*(1-1/memory), r.trials*(1-1/memory)
}

func (r record) rate() float64 { return r.gain / (r.trials + 1) }

// scheduler gives each stage a floor of the trials, and shares the rest by recent gains.
type scheduler struct {
	*archive
	accounts [origins]account
	ends     *ends
}

type account struct {
	stage  stage // nil for the curve, which has every turn that the others pass
	credit float64
	record
}

// Higher floors are safer where the models mislead, and cost calls where they do not.
var floors = [...]float64{fromModels: 0.1, fromVariation: 0.08, fromEnds: 0.1, fromCompromise: 0.02, fromCurve: 0.06}

// Without models, descents do most of the work. Their gains come too late for the scheduler to see.
var unmodelledFloors = [len(floors)]float64{fromVariation: 0.15, fromEnds: 0.4, fromCompromise: 0.2, fromCurve: 0.03}

const (
	// The floors grow from 0 to half their size in warmUp trials and warmUpPerVariable for each
	// variable. The models do best with nearly all of the first trials.
	warmUp, warmUpPerVariable = 150, 10
	// The curve has leastCurve from the start. It gains up to lateCurve more, and half of that by
	// longSearch trials. More finds a hidden basin sooner, and refines the front later.
	leastCurve, lateCurve, longSearch = 0.02, 0.3, 10000
	// The models' gains count modelBias times, as their trials also teach them. Past ampleModels
	// trials they count for less and less, since the models take most of the time.
	modelBias, ampleModels = 2, 1500
	// Gains are remembered for leastMemory trials, and one in memoryPart of all so far. Longer is
	// steadier, and slower to notice that a stage has stalled.
	leastMemory, memoryPart = 10, 8
	// A front with no more members than objectives is all ends, and those get urgentEnds more.
	// So do ends that are unsettled, as their gains add next to no hypervolume.
	urgentEnds = 0.4
	// Descents in all objectives get guessDescents more while a guess awaits one.
	guessDescents = 0.2
)

// next returns nil if it is the curve's turn.
func (s *scheduler) next() ([]float64, origin) {
	if x := s.accounts[fromDesign].stage.next(); x != nil {
		return x, fromDesign
	}
	shares := s.shares()
	for from, share := range shares {
		s.accounts[from].credit += share
	}
	var passed [len(shares)]bool
	for {
		from := fromCurve
		for other := range fromCurve {
			if !passed[other] && shares[other] > 0 && s.accounts[other].credit > s.accounts[from].credit {
				from = other
			}
		}
		a := &s.accounts[from]
		if a.credit = max(a.credit-1, -1); from == fromCurve {
			return nil, from
		} else if x := a.stage.next(); x != nil {
			return x, from
		}
		passed[from] = true
	}
}

// guaranteed returns the shares that do not depend on gains, and how far the floors have grown.
func (s *scheduler) guaranteed() (shares [len(floors)]float64, warmth float64) {
	n := float64(len(s.trials))
	shares, warmth = unmodelledFloors, 1
	if s.accounts[fromModels].stage != nil {
		warmth = 1 / (1 + math.Pow(float64(warmUp+warmUpPerVariable*s.dim)/(n+1), 2))
		for from, floor := range floors {
			shares[from] = warmth * floor
		}
		if len(s.front.members) <= s.objectives || s.ends.unsettled() {
			shares[fromEnds] += warmth * urgentEnds
		}
	}
	if len(s.guesses) > 0 {
		shares[fromCompromise] += guessDescents
	}
	shares[fromCurve] += leastCurve + lateCurve*n/(n+longSearch)
	return shares, warmth
}

// shares returns each stage's share of the next trial. What is not guaranteed goes by the square of
// the recent gain for each trial.
func (s *scheduler) shares() [len(floors)]float64 {
	shares, warmth := s.guaranteed()
	var claims [len(floors)]float64
	var best float64
	for from := range claims {
		best = max(best, s.accounts[from].rate())
	}
	for from := range claims {
		if claims[from] = 1; best > 0 {
			claims[from] = s.accounts[from].rate() / best
		}
		if origin(from) != fromModels {
			claims[from] *= warmth
		} else if s.accounts[from].stage == nil {
			claims[from] = 0
		} else {
			claims[from] = modelBias*claims[from]*min(1, ampleModels/float64(len(s.trials))) + 1 - warmth
		}
		claims[from] *= claims[from]
	}
	taken := floats.Sum(shares[:])
	floats.AddScaled(shares[:], max(0, 1-taken)/floats.Sum(claims[:]), claims[:])
	floats.Scale(1/max(1, taken), shares[:])
	return shares
}

func (s *scheduler) tell(id int32) {
	t := &s.trials[id]
	for from := range s.accounts {
		a := &s.accounts[from]
		if a.fade(leastMemory + float64(s.told)/memoryPart); a.stage != nil {
			a.stage.tell(id)
		}
	}
	s.accounts[t.origin].add(t.gain)
}
