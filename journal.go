package peano

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/internal/run/journal"
)

func openJournal(p *domain, path string) (*journal.Journal, []journal.Record, error) {
	return journal.Open(path, p.header().Lines(), func(r journal.Record) error {
		if err := p.checkPoint(r.X); err != nil {
			return fmt.Errorf("x%w", err)
		}
		return nil
	})
}

// header tells one problem from another. The scale of a variable only steers
// the search, and may change.
func (p *Problem) header() journal.Header {
	h := journal.Header{Name: p.Name, Lower: p.Lower, Upper: p.Upper, Constraints: len(p.Constraints), Maximize: []bool{p.Maximize}}
	for k, sense := range p.Senses {
		h.Maximize = append(h.Maximize[:k], sense == Max)
	}
	for i := range p.Lower {
		h.Kinds = append(h.Kinds, p.kind(i))
	}
	for j := range p.Limits {
		h.Limits = append(h.Limits, p.limit(j).Lower, p.limit(j).Upper)
	}
	return h
}

// kind is one word on the values that a variable takes.
func (p *Problem) kind(i int) string {
	switch step, values := item(p.Step, i), item(p.Values, i); {
	case flagged(p.Categorical, i):
		return "category"
	case step != 0:
		return fmt.Sprint("step=", step)
	case values != nil:
		return "values=" + strings.ReplaceAll(journal.Numbers(slices.Sorted(slices.Values(values))...)[1:], " ", ",")
	}
	return strconv.FormatBool(flagged(p.Integer, i))
}

// write puts new trials in the journal, if there is one, and notes their lines.
func (s *Search) write(calls []*call) error {
	if s.journal == nil || len(calls) == 0 {
		return nil
	}
	records := make([]journal.Record, len(calls))
	for i, c := range calls {
		records[i] = journal.Record{X: s.gateway.pending.At(c.slot).x, F: c.trial.F, Objectives: c.trial.Objectives, G: c.trial.Constraints, Out: c.out, Noisy: s.gateway.noisy != nil}
		if c.trial.Err != nil {
			records[i].Cause = cmp.Or(fmt.Sprintf("%.500s", c.trial.Err), "failed")
		}
	}
	lines, err := s.journal.Append(records)
	for i, c := range calls {
		c.line = lines[i]
	}
	if err != nil {
		return fmt.Errorf("peano: %w", err)
	}
	return nil
}
