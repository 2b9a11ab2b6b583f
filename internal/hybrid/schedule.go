package hybrid

import (
	"math"
)

// A stage chooses trials. It sees the archive, and nothing of another stage.
type stage interface {
	// next returns a point and who is to be told of its trial, or nil. Without begin, the
	// stage only goes on with what it cannot leave half done.
	next(begin bool) ([]float64, receiver)
}

// receiver awaits a trial, which is in the archive by then.
type receiver interface{ tell(id int32) }

// origin says on whose account a trial is made. A descent is on that of the stage that
// found its start.
type origin uint8

const (
	fromCurve origin = iota
	fromFinishing
	fromScans
	fromCMAES
	fromHops
	fromTrend
	fromIntegers
	fromLongDescents
	origins
)

// A stage's floor is the share of the effort that it gets without any gain, past a delay.
// Descents that end at new places are a sign of many minima, so it also gets some trials for
// each of theirs, past another. More for a stage finds its kind of minimum sooner, and all
// others later. The delays are in trials for each variable.
type floor struct {
	share, delay             float64
	perDescent, descentDelay float64
	highShare                float64 // is added in many variables, where the curve is of little use
	memory                   float64 // trials for each variable after a gain, in which it earns more
}

var floors = [origins]floor{
	fromCurve:        {memory: 50},
	fromFinishing:    {share: 0.035},
	fromLongDescents: {share: 0.02, memory: 10},
	fromScans:        {share: 0.01, perDescent: 0.17, highShare: 0.05, memory: 10},
	fromCMAES:        {share: 0.02, delay: 50, perDescent: 0.6, descentDelay: 150, highShare: 0.5, memory: 30},
	fromTrend:        {share: 0.005, perDescent: 0.1},
	fromHops:         {perDescent: 0.1, descentDelay: 200, memory: 50},
}

const (
	// A stage has none of its highShare up to fewVariables, and all from manyVariables.
	fewVariables, manyVariables = 5, 10
	// roughShare of all trials goes to CMA-ES too, while descents stall at the best point.
	roughShare = 0.25
	// separableShare goes to the scans too, if every variable seems to act alone.
	separableShare = 0.5
	// descentShare of the curve's own trials may go to descents from them.
	descentShare = 0.75
	// learntShare of the trials is divided among the stages that have lately gained.
	learntShare = 0.8
	// A stage that needed many trials for a gain may need as many again: its memory grows
	// by this share of its cost.
	memoryGrowth = 0.3
	// evenWeight is the weight of a recent gain, however small; the best rate adds 1.
	evenWeight = 0.25
	// leastGain is the share of a value that may be rounding, and earns nothing.
	leastGain = 1e-12
)

// Gradients make a descent about N times cheaper, so the stages that start them get more,
// and the scans and CMA-ES keep only parts of perDescent and highShare.
const (
	gradientDescentShare, gradientHopShare = 0.9, 0.5
	gradientPerDescent, gradientHighShare  = 0.2, 0.1
)

// Past the larger of these numbers of trials, the effort grows by their logarithm. That
// leaves the curve nearly all of a long search, and keeps our own time for a trial short.
const (
	ampleTrials    = 2000
	amplePerSquare = 150 // times N²
	lateGrowth     = 3   // the effort grows by one part in this, as the trials do by e
)

// scheduler says whose turn it is. Each stage has a floor, and earns more while it lowers
// the best value, the more the faster it does. The curve has every turn that is left.
type scheduler struct {
	*archive
	descents  stage
	accounts  [origins]account
	samples   int // trials of the curve itself
	reviewAt  int // the count of trials at which the shares are next renewed
	reviewed  int
	allEffort float64 // at this count of trials, or 0 until it is needed
}

type account struct {
	stage          // nil if it has none, or that is switched off
	cost   float64 // its trials
	earned float64 // those beyond its floor
	share  float64 // of each trial, that it earns now

	gain, gainCost float64 // both are of late
	offered        float64 // trials that it has earned since its last gain
	idle, memory   float64 // trials since its last gain, and how many it may make
}

// turn is a point of a local stage.
type turn struct {
	x        []float64
	receiver receiver
	origin   origin
}

// next returns the turn of the first local stage that may have one, and does.
func (s *scheduler) next() (turn, bool) {
	if t, ok := s.nextLocal(); ok {
		return t, true
	}
	return s.nextWide()
}

// nextLocal offers the turn to the stages that draw no random numbers.
func (s *scheduler) nextLocal() (t turn, ok bool) {
	ok = s.offer(&t, fromCurve, s.descents, s.mayDescend()) || s.own(&t, fromIntegers) || s.own(&t, fromLongDescents) || s.own(&t, fromFinishing)
	return t, ok
}

// nextWide offers it to the others. If none takes it, it is the curve's.
func (s *scheduler) nextWide() (t turn, ok bool) {
	ok = len(s.rests) > 0 && (s.own(&t, fromTrend) || s.own(&t, fromScans) || s.own(&t, fromCMAES) || s.own(&t, fromHops) ||
		s.offer(&t, fromCurve, s.descents, s.mayDescend())) // a stage that has just ended may have asked for one
	if !ok {
		s.accounts[fromCurve].cost++
		s.samples++
	}
	return t, ok
}

// offer reports whether a stage takes the turn, and if so sets t.
func (s *scheduler) offer(t *turn, from origin, stage stage, begin bool) bool {
	if s.origin = from; stage != nil {
		t.x, t.receiver = stage.next(begin)
	}
	if t.origin = from; t.x == nil {
		return false
	} else if r, ok := t.receiver.(*run); ok {
		t.origin = r.origin
	}
	s.accounts[t.origin].cost++
	return true
}

// own offers the turn to the stage of an account.
func (s *scheduler) own(t *turn, from origin) bool {
	a := &s.accounts[from]
	return s.offer(t, from, a.stage, a.cost < s.allowance(from))
}

func (s *scheduler) mayDescend() bool {
	cost, share := s.accounts[fromCurve].cost, descentShare
	if s.usesGradients(s.dim) {
		share = gradientDescentShare
	}
	return cost-float64(s.samples) <= share*s.effort(cost)
}

// effort is the number of trials that the shares are taken of.
func (s *scheduler) effort(trials float64) float64 {
	ample := max(ampleTrials, amplePerSquare*float64(s.dim*s.dim))
	if trials <= ample {
		return trials
	}
	return ample * (1 + math.Log(trials/ample)/lateGrowth)
}

// allowance returns the trials that a stage may have made by now.
func (s *scheduler) allowance(from origin) float64 {
	if s.allEffort == 0 {
		s.allEffort = s.effort(float64(s.told))
	}
	f, n := floors[from], float64(s.dim)
	if s.usesGradients(s.dim) {
		switch from {
		case fromCMAES:
			f.perDescent, f.highShare = gradientPerDescent*f.perDescent, gradientHighShare*f.highShare
		case fromScans:
			f.perDescent *= gradientPerDescent
		case fromHops:
			f.highShare = gradientHopShare
		}
	}
	extra := f.highShare * min(max((n-fewVariables)/(manyVariables-fewVariables), 0), 1)
	if from == fromCMAES && s.roughAtBest {
		extra = max(extra, roughShare)
	} else if from == fromScans {
		extra += separableShare * s.separability
	}
	return s.accounts[from].earned + f.share*max(0, s.allEffort-f.delay*n) +
		f.perDescent*max(0, float64(s.restCost)-f.descentDelay*n) + extra*s.allEffort
}

// tell takes a trial, and the best one before it.
func (s *scheduler) tell(t turn, id, before int32) {
	if s.origin, s.allEffort = t.origin, 0; t.receiver != nil {
		t.receiver.tell(id)
	}
	a := &s.accounts[t.origin]
	a.idle++
	if gain := s.gain(before, id); gain > 0 {
		a.memory = max(floors[t.origin].memory*float64(s.dim), memoryGrowth*a.cost)
		kept := math.Exp(-a.idle / a.memory)
		a.gain, a.gainCost, a.idle = kept*a.gain+gain, kept*a.gainCost+a.idle, 0
		s.reviewAt, a.offered = s.told, 0
		a.earned += max(0, a.cost-s.allowance(t.origin)) // a gain clears its debt
	}
	if s.told >= s.reviewAt {
		s.review()
	}
}

// gain returns by how much a trial has lowered the best value, if by more than rounding.
func (s *scheduler) gain(before, id int32) float64 {
	if id != s.best || before == none || s.rank(before).Level != s.rank(id).Level {
		return 0
	}
	if gain := rise(s.value(before), s.value(id)); gain > leastGain*math.Abs(s.value(id)) {
		return gain
	}
	return 0
}

// review pays what the stages have earned, and divides the learnt share anew.
func (s *scheduler) review() {
	var rates, recency [origins]float64
	var bestRate, total, mostRecent float64
	for i := range s.accounts {
		a := &s.accounts[i]
		a.earned += a.share * float64(s.told-s.reviewed)
		a.offered += a.share * float64(s.told-s.reviewed)
		a.idle = max(a.idle, a.offered/2) // a stage that has nothing to try is forgotten too
		if a.idle < a.memory && floors[i].memory > 0 {
			rates[i], recency[i] = a.gain/(a.gainCost+a.idle), 1-a.idle/a.memory
			bestRate, mostRecent = max(bestRate, rates[i]), max(mostRecent, recency[i])
		}
	}
	for i := range s.accounts {
		if s.accounts[i].share = 0; recency[i] > 0 {
			s.accounts[i].share = recency[i] * (evenWeight + rates[i]/bestRate)
			total += s.accounts[i].share
		}
	}
	for i := range s.accounts {
		if a := &s.accounts[i]; a.share > 0 {
			a.share *= learntShare * math.Sqrt(mostRecent) / total
		}
	}
	if s.reviewed, s.reviewAt = s.told, s.told+1; total == 0 {
		s.reviewAt = math.MaxInt // until a gain
	}
}

// recall takes a trial of a search that is being rebuilt.
func (s *scheduler) recall(from origin, sample bool, id, before int32) {
	if s.accounts[from].cost++; sample {
		s.samples++
	}
	s.tell(turn{origin: from}, id, before)
}

// resume ends a rebuilding, which has charged the trials of most stages to the curve's
// descents. That debt would hold up new descents for long.
func (s *scheduler) resume(localTrials int) {
	curve := &s.accounts[fromCurve]
	curve.cost = min(curve.cost, float64(s.samples)/(1-descentShare))
	// A restored descent has lost what it had earned, and some of its model.
	const refund = 0.1
	for _, from := range []origin{fromFinishing, fromLongDescents} {
		s.accounts[from].earned += refund * float64(localTrials)
	}
}
