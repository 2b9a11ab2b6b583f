// Package characteristic is Strongin's information-statistical search on [0, 1],
// as a state machine that asks for positions and is told values.
//
// Steps and equation numbers are those of Sovrasov, Local Tuning in Peano
// Curves-based Global Optimization Scheme. The package knows no box and no
// objective, and holds no goroutine, clock or I/O.
package characteristic

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/peano-opt/peano/internal/fixed"
	"github.com/peano-opt/peano/internal/paged"
	"github.com/peano-opt/peano/localtune"
)

// MaxTrials is the most trials that a search can hold.
const MaxTrials = math.MaxInt32 - 1

// Position is a place in [0, 1], the same type as evolvent.Position.
type Position = fixed.Position

// Settings configure a search.
type Settings struct {
	// Dim is N, at least 1: the function is Hölder with exponent 1/N.
	Dim int
	// R is the reliability, above 1 and at most 1e9. A higher one searches more evenly.
	R float64
	// Eps stops the search when the chosen interval has length^(1/N) ≤ Eps.
	// Zero means no such stop.
	Eps float64
	// Tuning is the estimate of the Hölder constant. Zero is localtune.Global.
	Tuning localtune.Rule
	// Resolution keeps intervals of length 2^-Resolution or less from being
	// split. It is at most 128; zero means as fine as positions allow.
	Resolution int
}

// State says whether Ask has a trial to give.
type State int

const (
	// Ready comes with a trial.
	Ready State = iota
	// Waiting means that every interval that can be split awaits a value.
	Waiting
	// Converged means that the chosen interval is within Eps.
	Converged
	// Exhausted means that no interval is longer than the resolution, or that
	// the search holds MaxTrials.
	Exhausted
)

// Trial is a request for the value at X.
type Trial struct {
	X Position

	span  int32
	stamp uint32
	// The parts into which X splits the interval.
	lengths [2]Position
}

// Search is the state of one search. It is not safe for concurrent use.
type Search struct {
	settings  Settings
	estimator localtune.Estimator
	shortest  Position // the least length that is split
	spans     paged.List[span]
	queue     queue
	slopes    maximum // H^k
	sizes     maximum // Δmax, under local tuning
	scale     float64 // 0 until two neighbours differ
	worst     float64 // the highest value, which stands in for failed ones
	unit      float64 // multiplies every value, to keep slopes finite
	waiting   int32
}

// New returns a search with no trials.
func New(settings Settings) (*Search, error) {
	switch {
	case settings.Dim < 1:
		return nil, fmt.Errorf("characteristic: Settings.Dim is %d, want at least 1", settings.Dim)
	case !(settings.R > 1 && settings.R <= 1e9):
		return nil, fmt.Errorf("characteristic: Settings.R is %v, want above 1 and at most 1e9", settings.R)
	case !(settings.Eps >= 0 && settings.Eps < 1):
		return nil, fmt.Errorf("characteristic: Settings.Eps is %v, want at least 0 and below 1", settings.Eps)
	case !settings.Tuning.Valid():
		return nil, fmt.Errorf("characteristic: Settings.Tuning is %d, want Global, Additive or Adaptive", int(settings.Tuning))
	case settings.Resolution < 0 || settings.Resolution > fixed.Bits:
		return nil, fmt.Errorf("characteristic: Settings.Resolution is %d, want 0 to %d", settings.Resolution, fixed.Bits)
	}
	resolution := uint(min(cmp.Or(settings.Resolution, finest), finest))
	s := &Search{
		settings:  settings,
		estimator: settings.Tuning.Estimator(settings.R),
		shortest:  fixed.Add(fixed.Left(Position{Lo: 1}, fixed.Bits-resolution), Position{Lo: 1}),
		worst:     math.Inf(-1),
		unit:      1,
	}
	s.slopes = maximum{spans: &s.spans, of: (*span).slope}
	s.sizes = maximum{spans: &s.spans, of: (*span).innerSize}
	s.queue.search = s
	_, whole := s.spans.Add()
	*whole = span{za: math.NaN(), zb: math.NaN(), size: 1, prev: none, next: none, open: true}
	s.queue.reset()
	return s, nil
}

// finest leaves room for a margin between a trial and the ends of its interval.
const finest = fixed.Bits - 3

// Ask returns the next trial if the state is Ready. Several trials may await
// their values at once; each takes the best interval that has none.
func (s *Search) Ask() (Trial, State) {
	if s.spans.Len()+s.waiting > MaxTrials {
		return Trial{}, Exhausted
	}
	id, found := s.queue.first() // Step 4
	switch {
	case !found && s.waiting > 0:
		return Trial{}, Waiting
	case !found:
		return Trial{}, Exhausted
	}
	t := s.spans.At(id)
	if t.size <= s.settings.Eps {
		return Trial{}, Converged
	}
	s.queue.removeFirst()
	t.open = false
	s.waiting++

	length := fixed.Sub(s.end(t), t.start)
	offset := fixed.Scale(length, s.split(t))
	// Near r = 1 the point can round onto an end.
	if margin := (Position{Lo: 2}); fixed.Less(offset, margin) {
		offset = margin
	} else if last := fixed.Sub(length, margin); fixed.Less(last, offset) {
		offset = last
	}
	return Trial{fixed.Add(t.start, offset), id, t.stamp, [2]Position{offset, fixed.Sub(length, offset)}}, Ready
}

// ErrNotAsked is returned by Tell for a trial that awaits no value.
var ErrNotAsked = errors.New("characteristic: the trial was not asked for, or has its value already")

// Tell gives the value of a trial that Ask returned. NaN and ±Inf mean that the
// trial failed.
func (s *Search) Tell(trial Trial, z float64) error {
	if trial.span >= s.spans.Len() || trial.X == (Position{}) {
		return ErrNotAsked
	}
	left := s.spans.At(trial.span)
	if left.open || left.stamp != trial.stamp {
		return ErrNotAsked
	}
	s.waiting--
	z = s.admit(z)

	// Step 1. The left part keeps the number of the interval.
	oldSlope := left.slope()
	rightID, right := s.spans.Add()
	*right = span{start: trial.X, za: z, zb: left.zb, prev: trial.span, next: left.next}
	left.zb, left.next = z, rightID
	left.stamp++
	misses := min(left.misses, probedMisses) + 1
	left.misses = 0
	if math.IsNaN(z) {
		for _, part := range [...]*span{left, right} {
			if math.IsNaN(part.za) && math.IsNaN(part.zb) {
				part.misses = misses
			}
		}
	}
	left.size, left.open = s.size(trial.lengths[0]), !fixed.Less(trial.lengths[0], s.shortest)
	right.size, right.open = s.size(trial.lengths[1]), !fixed.Less(trial.lengths[1], s.shortest)

	// Step 2.
	leftSlope, rightSlope := left.slope(), right.slope()
	steepest, largest := s.slopes.split(trial.span, leftSlope, rightID, rightSlope), 0.0
	if s.settings.Tuning != localtune.Global {
		if right.next != none {
			s.spans.At(right.next).prev = rightID
		}
		left.nearby = max(leftSlope, rightSlope, s.tuneNeighbour(left.prev, oldSlope, leftSlope))
		right.nearby = max(leftSlope, rightSlope, s.tuneNeighbour(right.next, oldSlope, rightSlope))
		largest = s.sizes.split(trial.span, left.innerSize(), rightID, right.innerSize())
	}

	// Step 3.
	s.queue.push(trial.span, left)
	s.queue.push(rightID, right)
	if scale := s.estimator.Scale(steepest, largest); scale != s.scale {
		s.setScale(scale)
	}
	return nil
}

// tuneNeighbour renews λ of (7) in a span next to which a slope has changed, and
// returns the span's own slope.
func (s *Search) tuneNeighbour(id int32, was, is float64) float64 {
	if id == none {
		return 0
	}
	t := s.spans.At(id)
	own, nearby := t.slope(), max(t.nearby, is)
	if was == t.nearby && is < was {
		nearby = max(s.slopeOf(t.prev), own, s.slopeOf(t.next))
	}
	changed := t.nearby != nearby
	if t.nearby = nearby; changed && t.open {
		t.stamp++
		s.queue.push(id, t)
	}
	return own
}

func (s *Search) slopeOf(id int32) float64 {
	if id == none {
		return 0
	}
	return s.spans.At(id).slope()
}

func (s *Search) setScale(scale float64) {
	// Characteristics at scale 0 are in other units, and bound no others.
	otherUnits := scale == 0 || s.scale == 0
	if s.scale = scale; otherUnits {
		s.queue.reset()
	}
	s.queue.loose = true
}

// admit returns z as it is stored: NaN if it failed, and else in the search's unit.
func (s *Search) admit(z float64) float64 {
	// Slopes are up to 2^128 times the values, and R multiplies them again.
	const huge, shrink = 0x1p700, 0x1p-324
	if z-z != 0 {
		return math.NaN()
	}
	if z *= s.unit; math.Abs(z) > huge {
		z, s.unit, s.worst, s.scale = z*shrink, shrink, s.worst*shrink, s.scale*shrink
		for id := range s.spans.Len() {
			t := s.spans.At(id)
			t.za, t.zb, t.nearby = t.za*shrink, t.zb*shrink, t.nearby*shrink
		}
		s.slopes.rescan()
		s.queue.reset()
	}
	if z > s.worst {
		s.worst, s.queue.loose = z, true
	}
	return z
}
