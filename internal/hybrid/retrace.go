package hybrid

import (
	"cmp"
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

const (
	// The path is lost after so many points in a row without a trial, beside those of descents.
	// Each of them is made afterwards.
	mostMisses = 2
	// mostRepeats for each trial ends a retracing in a box of few integers.
	mostRepeats = 128
)

// retracing runs a new search as ever, and answers it with earlier trials. Their numbers are
// their places in the list, and they are in the archive without a value until they are told.
type retracing struct {
	*Search
	pace
	given   []outcome.Values
	used    []bool
	seen    map[uint64]int32 // the used trials, by the hash of their places
	end     int32            // the trials from here on are those of Hints.Later
	cursor  int32            // the unused trials before it were passed over
	left    int              // unused trials from the cursor to the end
	newest  int32            // of the used trials, unless it strayed
	strayed bool             // the last trial lay far ahead
	guesses [][]float64      // not yet asked for
	out     []answered
	unended int // points that were still out when the earlier search stopped

	matches, misses int
	strict          bool // it ends once it is flawed
	flawed          bool // a point had no trial, or a trial no point
	drift
}

// answered is a request that has an earlier trial.
type answered struct {
	request
	guess   bool
	repeats []request // for the same point, which await its values
}

func (s *Search) newRetracing(points [][]float64, values []outcome.Values, later int) *retracing {
	for _, u := range points {
		s.add(u)
	}
	s.originals = map[int32]int32{}
	end := len(points) - later
	return &retracing{Search: s, given: values, used: make([]bool, len(points)), seen: map[uint64]int32{}, end: int32(end), left: end, guesses: s.hints.Guesses}
}

// follow goes on until the trials are used up, or the path is lost.
func (t *retracing) follow(p pace) {
	t.pace = p
	for going := true; going && t.left > 0; {
		for going && len(t.out)+t.unended < t.workers && t.left > 0 {
			going = t.ask() && !(t.strict && t.flawed) && !t.hints.cancelled()
		}
		if going = going && len(t.out) > 0; t.async && going {
			t.tellFirst()
		} else {
			t.tellAll()
		}
	}
	t.tellAll()
}

// ask takes the search's next point, and reports whether it is still on the path.
func (t *retracing) ask() bool {
	if len(t.guesses) > 0 {
		if id := t.find(t.guesses[0], sameWithin); id != none {
			t.use(answered{request: request{trial: id}, guess: true})
			t.guessed = append(t.guessed, id)
		}
		t.guesses = t.guesses[1:]
		return true
	}
	var r request
	var ok bool
	if r.turn, ok = t.scheduler.nextLocal(); !ok {
		if t.polish() {
			return true
		}
		r.turn, ok = t.scheduler.nextWide()
	}
	if ok {
		return t.pair(r, r.x)
	}
	u := make([]float64, t.dim)
	r.leaf = t.global.next(u)
	return r.leaf != none && t.pair(r, u)
}

// pair finds the trial for a request at u, and reports whether the search is still on the path.
func (t *retracing) pair(r request, u []float64) bool {
	if source, repeat := t.seen[hash(t.snapped(u))]; repeat && slices.Equal(t.snapped(u), t.place(source)) && !t.due(u) {
		t.open(&r, t.add(u))
		t.originals[r.trial] = source
		if at := slices.IndexFunc(t.out, func(a answered) bool { return a.trial == source }); at >= 0 {
			t.out[at].repeats = append(t.out[at].repeats, r)
		} else {
			t.answer(r, t.given[source])
		}
		return len(t.originals) <= mostRepeats*t.matches
	}
	if id := t.match(u, r.turn); id != none {
		t.adopt(id, u)
		t.open(&r, id)
		t.use(answered{request: r})
		return true
	}
	switch {
	case t.unended < t.workers-1 && (t.async || t.left < t.workers):
		t.unended++
	case r.run() != nil:
		return t.abandon(r.turn)
	default:
		t.misses++
	}
	t.open(&r, t.add(u))
	t.unanswered, t.flawed = append(t.unanswered, r), true
	return t.misses < mostMisses
}

// use gives out a trial.
func (t *retracing) use(a answered) {
	t.out = append(t.out, a)
	t.matches, t.misses = t.matches+1, 0
	t.take(a.trial)
}

func (t *retracing) take(id int32) {
	if t.used[id], t.seen[hash(t.place(id))] = true, id; id >= t.end || id < t.cursor {
		return
	}
	// One trial far ahead may be a line that was removed, and made again later.
	far := int(id-t.newest) > 2*t.workers && !t.dropped && !t.async
	if t.strayed = far && !t.strayed; !t.strayed {
		t.newest = max(t.newest, id)
	}
	t.left, t.flawed = t.left-1, t.flawed || far
}

// tellAll ends a round.
func (t *retracing) tellAll() {
	if len(t.out) == 0 {
		return
	}
	t.passTo(t.newest + 1 - int32(t.workers))
	for _, a := range t.out {
		t.tell(a)
	}
	t.out = t.out[:0]
}

// tellFirst tells the trial that ended first.
func (t *retracing) tellFirst() {
	first := slices.MinFunc(t.out, func(a, b answered) int { return cmp.Compare(a.trial, b.trial) })
	t.passTo(first.trial)
	t.tell(first)
	t.out = slices.DeleteFunc(t.out, func(a answered) bool { return a.trial == first.trial })
}

func (t *retracing) tell(a answered) {
	if a.guess {
		t.learn(a.trial, t.given[a.trial], true)
	} else {
		t.answer(a.request, t.given[a.trial])
	}
	for _, r := range a.repeats {
		t.answer(r, t.given[a.trial])
	}
}

// passTo moves the cursor to a trial, and past the used ones that follow. Those that it
// passes over are of a descent that was dropped, or else of no concern to this search.
func (t *retracing) passTo(id int32) {
	var passed []int32
	for ; t.cursor < t.end && (t.cursor < id || t.used[t.cursor]); t.cursor++ {
		if !t.used[t.cursor] {
			passed = append(passed, t.cursor)
		}
	}
	if t.left -= len(passed); len(passed) == 0 {
		return
	}
	if t.flawed = true; t.dropped {
		for _, id := range passed {
			t.take(id)
		}
		t.inferred, t.dropped = t.inferred+t.infer(passed, t.given), false
	}
}

// finish takes the trials that are left by their positions.
func (t *retracing) finish() {
	var rest []int32
	for id, used := range t.used {
		if !used {
			rest = append(rest, int32(id))
		}
	}
	lost := len(rest) > 0 && rest[0] < t.end
	if lost {
		t.scheduler.resume(t.inferred + t.infer(rest, t.given))
	} else {
		for _, id := range rest {
			t.learn(id, t.given[id], false)
		}
	}
	for _, r := range t.parked {
		if r.best == t.best {
			t.descents.finishing.add(r)
		}
	}
	if (lost || t.dropped) && t.best != none && !t.descents.reached(t.best) {
		t.at(t.best).noStart = false
	}
}
