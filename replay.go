package peano

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// replay resumes a search from the trials of its journal.
//
// The method starts afresh, and the journal answers whatever it asks for, so a search
// that is repeatable comes to the very state that it had. Once the method leaves that
// path, as another release or method will, it rebuilds its state from the remaining
// trials. Either way each is counted once and never paid for again.
type replay struct {
	gateway  *gateway
	all      []*record          // in the journal's order
	records  []*record          // those of all from the first that may be unused
	unused   map[string]*record // by drawKey
	taken    map[string]int     // how many records of a point are used, under Settings.Noisy
	waiting  []int              // the slots of points that were asked for, and not yet given out
	round    []call             // the points of this round that the journal has, until they are told
	farthest int                // the last place of a record that is used
	misses   int                // points in a row that the journal lacked
	final    bool               // a record meets the target
	// overlapping says that the recorded search asked again before a batch was told.
	overlapping bool
	unfinished  int // the points of the last recorded batch that have no value yet
}

const (
	// A point that the journal lacks may be a line that was removed. One more in a row is
	// made for each hitsPerMiss that it had, up to mostMisses. More bridge a longer gap, and
	// are wasted if the path has turned.
	hitsPerMiss, mostMisses = 8, 16
	// roundedWithin is the share of a side within which a recorded point is taken to be the
	// one asked for, as another processor has rounded it.
	roundedWithin = 1e-12
)

type record struct {
	Trial
	place int // in replay.all
	out   int
	noisy bool // a noisy search has made it
	used  bool
}

func newReplay(g *gateway, records []journal.Record) (*replay, error) {
	r := &replay{gateway: g, unused: make(map[string]*record, len(records)), taken: map[string]int{}}
	repeats := map[string]int{}
	for i, line := range records {
		t := &record{Trial: Trial{X: line.X, F: line.F, Constraints: line.G, Objectives: line.Objectives}, place: len(r.records), out: line.Out, noisy: line.Noisy}
		if line.Cause != "" {
			t.Err = errors.New(line.Cause)
		}
		key := pointKey(t.X)
		first := r.unused[key]
		switch {
		case first == nil:
			r.records, r.unused[key] = append(r.records, t), t
		case g.noisy != nil:
			repeats[key]++
			r.records, r.unused[drawKey(key, repeats[key])] = append(r.records, t), t
		case first.noisy || t.noisy:
			return nil, fmt.Errorf("the journal repeats the point %v, since a noisy search wrote it: resume it with Settings.Noisy", t.X)
		case r.rank(t).Before(r.rank(first)):
			first.Trial = t.Trial // journals were joined, or an earlier release paid for both 0 and -0
		}
		r.final = r.final || g.noisy == nil && t.Feasible() && g.meetsTarget(t.F)
		r.overlapping = r.overlapping || i > 0 && 0 < records[i-1].Out && records[i-1].Out <= line.Out
	}
	r.all = r.records
	return r, nil
}

func (r *replay) rank(t *record) outcome.Rank {
	if t.Err != nil {
		return outcome.None()
	}
	return outcome.Values{F: r.gateway.sign * t.F, G: t.Constraints}.Rank()
}

// take returns the journal's trial at the point of a slot, once; or nil.
func (r *replay) take(slot int) *record {
	if len(r.unused) == 0 {
		return nil
	}
	point := pointKey(r.gateway.pending.At(slot).x)
	key := drawKey(point, r.taken[point])
	t := r.unused[key]
	if t != nil {
		if delete(r.unused, key); r.gateway.noisy != nil {
			r.taken[point]++
		}
		t.used, r.misses, r.farthest = true, 0, max(r.farthest, t.place)
	}
	return t
}

// tell answers a slot with its trial from nextOfRound, unless leaving the path has done so.
func (r *replay) tell(slot int, t Trial) {
	if len(r.round) > 0 {
		r.round = r.round[1:]
		r.resume(slot, t)
	}
}

// resume answers a slot with a trial from take.
func (r *replay) resume(slot int, t Trial) {
	r.gateway.counts.Resumed++
	r.gateway.tell(slot, &t)
}

// follow asks and tells in the recorded order, for as long as the journal answers.
func (r *replay) follow(ctx context.Context) {
	for ; len(r.unused) > 0 && ctx.Err() == nil; r.misses = 0 {
		for r.records[0].used {
			r.records = r.records[1:]
		}
		first := r.records[0]
		for len(r.waiting) <= first.out {
			slot, x := r.gateway.ask()
			if x == nil {
				break
			}
			r.waiting = append(r.waiting, slot)
		}
		// If it is not among them, its line may have been moved, or another removed.
		i := max(slices.IndexFunc(r.waiting, func(slot int) bool { return slices.Equal(r.gateway.pending.At(slot).x, first.X) }), 0)
		if !r.answer(i) {
			return
		}
		if len(r.unused) == 0 && !r.overlapping {
			r.unfinished = len(r.waiting)
		}
	}
}

// answer tells a waiting point, if the journal has it.
func (r *replay) answer(i int) bool {
	if i >= len(r.waiting) {
		return false
	}
	slot := r.waiting[i]
	t := r.take(slot)
	if t != nil {
		r.waiting = slices.Delete(r.waiting, i, i+1)
		r.resume(slot, t.Trial)
	}
	return t != nil
}

// next returns a point that must be paid for, or nil.
func (r *replay) next(ctx context.Context) (slot int, x []float64) {
	if r.follow(ctx); ctx.Err() != nil || r.gateway.status != NotStopped {
		return 0, nil
	}
	if len(r.unused) > 0 && (r.offPath(1) || len(r.waiting) > 0 && r.rounded(r.waiting[0], 1)) {
		r.leavePath()
	}
	if len(r.waiting) > 0 {
		slot, r.waiting = r.waiting[0], r.waiting[1:]
		return slot, r.gateway.pending.At(slot).x
	} else if r.unfinished > 0 {
		return 0, nil // as in the unbroken search, the batch ends before another begins
	}
	return r.gateway.ask()
}

// nextOfRound returns the next point of a round, with the journal's trial if it has one.
func (r *replay) nextOfRound() (slot int, x []float64, recorded *record) {
	if slot, x = r.gateway.ask(); x == nil || len(r.unused) == 0 {
		return slot, x, nil
	}
	workers := r.gateway.settings.Workers
	if recorded = r.take(slot); recorded != nil {
		r.round = append(r.round, call{slot: slot, trial: recorded.Trial})
	} else if r.offPath(workers) || r.rounded(slot, workers) {
		for _, c := range r.round { // the method is to be rebuilt from these too
			r.resume(c.slot, c.trial)
		}
		r.round = nil
		r.waiting = append(r.waiting, slot)
		r.leavePath()
		slot, x = r.gateway.ask()
	}
	return slot, x, recorded
}

// offPath notes a point that the journal lacks, and reports whether to give up its path.
// A few such points may be lines that were removed, after which the path goes on. So it may
// after more, if the trials that are left can be those of a round that was cut short.
func (r *replay) offPath(round int) bool {
	g := r.gateway
	r.misses++
	gap, hits := 1, len(r.all)-len(r.unused)
	if r.farthest < hits+round-1 { // or else the journal is rather that of other workers
		gap = min(1+hits/hitsPerMiss, mostMisses)
	}
	return r.misses > gap && (len(r.unused) >= round || r.misses > round) || r.final ||
		g.settings.Async || g.status != NotStopped || g.given()+len(r.unused) > g.settings.MaxTrials
}

// rounded reports whether one of the next records is a slot's point but for its last digits.
// Fewer than a round may be those of one that was cut short.
func (r *replay) rounded(slot, round int) bool {
	if len(r.unused) < round {
		return false
	}
	for r.records[0].used {
		r.records = r.records[1:]
	}
	box := r.gateway.box
	asked := box.unit(r.gateway.pending.At(slot).x)
	return slices.ContainsFunc(r.records[:round], func(t *record) bool {
		return !t.used && floats.Distance(asked, box.unit(t.X), math.Inf(1)) <= roundedWithin
	})
}

// leavePath has the method rebuilt from all trials.
func (r *replay) leavePath() {
	all := r.all
	r.flush()
	r.gateway.restart(all)
}

// flush counts the trials that the method has not asked for, and takes back the points
// that it asked for without knowing them.
func (r *replay) flush() {
	for i := len(r.waiting) - 1; i >= 0; i-- {
		r.answer(i)
	}
	for _, slot := range r.waiting {
		r.gateway.withdraw(slot)
	}
	var rest []Trial
	for _, t := range r.records {
		if !t.used {
			rest = append(rest, t.Trial)
		}
	}
	r.all, r.records, r.unused, r.waiting = nil, nil, nil, nil
	r.gateway.restore(rest, true)
}

// drawKey tells apart the trials at one point, of which earlier came before.
func drawKey(point string, earlier int) string {
	if earlier == 0 {
		return point
	}
	return fmt.Sprint(point, " #", earlier)
}

// pointKey takes -0 for 0, as the memo does.
func pointKey(x []float64) string {
	x = slices.Clone(x)
	floats.AddConst(0, x)
	return journal.Numbers(x...)
}
