package pareto

import "math"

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
}

type account struct {
	stage  stage // nil for the curve, which has every turn that the others pass
	credit float64
	record
}

var (
	// The floors grow from 0 to half their size in warmUp trials and warmUpPerVariable for each
	// variable. The models do best with nearly all of the first trials.
	warmUp, warmUpPerVariable = T("wu", 150), 10.0
	// Higher floors are safer where the models mislead, and cost calls where they do not.
	floors = [...]float64{fromModels: 0.1, fromVariation: T("fv", 0.08), fromEnds: T("fe", 0.1), fromCompromise: 0.02, fromCurve: 0.06}
	// leastCurve is the curve's share from the start.
	leastCurve = T("lc", 0.02)
	modelBias  = T("mb", 2)
)

const (
	// The curve gains up to lateCurve more, and half of that by longSearch trials.
	lateCurve, longSearch = 0.3, 10000.0
	// Past ampleModels trials the models' share falls, toward the floor. They take most of the time.
	ampleModels = 1500.0
	// Gains are remembered for leastMemory trials, and one in memoryPart of all so far.
	leastMemory, memoryPart = 10.0, 8.0
	// A front with no more members than objectives is all ends, and those get smallFrontEnds more.
	smallFrontEnds = 0.4
	// Descents in all objectives get these more, with no models, and while a guess awaits one.
	unmodelledDescents, guessDescents = 0.45, 0.2
)

// next returns nil if it is the curve's turn.
func (s *scheduler) next() ([]float64, origin) {
	if len(s.trials) < s.designSize() {
		if x := s.accounts[fromDesign].stage.next(); x != nil {
			return x, fromDesign
		}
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

func (s *scheduler) shares() (shares [len(floors)]float64) {
	n := float64(len(s.trials))
	warmth := 1.0
	modelled := s.accounts[fromModels].stage != nil
	if modelled {
		warmth = 1 / (1 + math.Pow((warmUp+warmUpPerVariable*float64(s.dim))/(n+1), 2))
	}
	for from, floor := range floors {
		shares[from] = warmth * floor
	}
	shares[fromCurve] += leastCurve + lateCurve*n/(n+longSearch)
	if !modelled {
		shares[fromCompromise] += unmodelledDescents
	} else if len(s.guesses) > 0 {
		shares[fromCompromise] += guessDescents
	}
	if len(s.front.members) <= s.objectives && modelled {
		shares[fromEnds] += warmth * smallFrontEnds
	}
	var claims [len(floors)]float64
	var best, total float64
	for from := range claims {
		best = max(best, s.accounts[from].rate())
	}
	for from := range claims {
		if claims[from] = 1; best > 0 {
			claims[from] = s.accounts[from].rate() / best
		}
		if origin(from) == fromModels {
			claims[from] = modelBias*claims[from]*min(1, ampleModels/n) + (1 - warmth)
		} else {
			claims[from] *= warmth
		}
		claims[from] *= claims[from]
	}
	if !modelled {
		shares[fromModels], claims[fromModels] = 0, 0
	}
	left := 1.0
	for from := range claims {
		left, total = left-shares[from], total+claims[from]
	}
	for from, claim := range claims {
		shares[from] += max(left, 0) * claim / total
	}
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
