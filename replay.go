package peano

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/peano-opt/peano/internal/journal"
)

// replay resumes a search from its journal.
//
// The method starts afresh, and the journal answers whatever it asks for, so a search
// that is repeatable comes to the very state that it had. Once the method asks for
// something else, as another release or method will, the remaining trials are handed
// to it unasked. Either way each is counted once and never paid for again.
type replay struct {
	gateway *gateway
	journal *journal.Journal
	trials  []*Trial
	unused  map[string]*Trial // by point
}

func openReplay(p *Problem, g *gateway) (*replay, error) {
	file, records, err := journal.Open(g.settings.Journal, p.description(), func(r journal.Record) error {
		if err := p.checkPoint(r.X); err != nil {
			return fmt.Errorf("x%w", err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	r := &replay{gateway: g, journal: file, unused: map[string]*Trial{}}
	for _, record := range records {
		t := &Trial{X: record.X, F: record.F, Constraints: record.G}
		if record.Cause != "" {
			t.Err = errors.New(record.Cause)
		}
		r.trials, r.unused[journal.Numbers(t.X...)] = append(r.trials, t), t
	}
	return r, nil
}

// description tells one problem from another. The scale of a variable only steers
// the search, and may change.
func (p *Problem) description() []string {
	integers := "integer"
	for i := range p.Lower {
		integers += " " + strconv.FormatBool(flagged(p.Integer, i))
	}
	return []string{
		"name " + strconv.QuoteToASCII(p.Name),
		"lower" + journal.Numbers(p.Lower...), "upper" + journal.Numbers(p.Upper...), integers,
		fmt.Sprint("constraints ", len(p.Constraints)), fmt.Sprint("maximize ", p.Maximize),
	}
}

// ask is that of the gateway, with the journal's trial at the point if it has one.
func (r *replay) ask() (slot int, x []float64, recorded *Trial) {
	g := r.gateway
	if slot, x = g.ask(); x == nil || len(r.unused) == 0 {
		return slot, x, nil
	}
	key := journal.Numbers(x...)
	if recorded = r.unused[key]; recorded != nil {
		delete(r.unused, key)
		return slot, x, recorded
	}
	// Fewer trials than a round has may be those of the round that was cut short.
	if len(r.unused) >= g.settings.Workers || g.settings.Async || g.given()+len(r.unused) > g.settings.MaxTrials {
		if r.flush(); g.status != NotStopped || g.given() > g.settings.MaxTrials {
			g.pending.Release(slot)
			return 0, nil, nil
		}
	}
	return slot, x, nil
}

// tell takes a trial from ask.
func (r *replay) tell(slot int, recorded *Trial) {
	r.gateway.counts.Resumed++
	t := *recorded
	r.gateway.tell(slot, &t)
}

// flush hands over the trials that the method has not asked for.
func (r *replay) flush() {
	for _, t := range r.trials {
		if r.unused[journal.Numbers(t.X...)] == nil {
			continue
		}
		if v, fresh := r.gateway.learn(*t); fresh {
			r.gateway.counts.Resumed++
			r.gateway.count(t, v)
		}
	}
	r.trials, r.unused = nil, nil
}

func (r *replay) store(calls []*call) error {
	var records []journal.Record
	for _, c := range calls {
		record := journal.Record{X: r.gateway.pending.At(c.slot).x, F: c.trial.F, G: c.trial.Constraints}
		if c.trial.Err != nil {
			record.Cause = cmp.Or(fmt.Sprintf("%.500s", c.trial.Err), "failed")
		}
		records = append(records, record)
	}
	if err := r.journal.Append(records); err != nil {
		return fmt.Errorf("peano: %w", err)
	}
	return nil
}
