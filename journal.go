package peano

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/peano-opt/peano/internal/run/journal"
)

func openJournal(p *Problem, path string) (*journal.Journal, []journal.Record, error) {
	return journal.Open(path, p.description(), func(r journal.Record) error {
		if err := p.checkPoint(r.X); err != nil {
			return fmt.Errorf("x%w", err)
		}
		return nil
	})
}

// description tells one problem from another. The scale of a variable only steers
// the search, and may change.
func (p *Problem) description() []string {
	integers := []byte("integer")
	for i := range p.Lower {
		integers = strconv.AppendBool(append(integers, ' '), flagged(p.Integer, i))
	}
	return []string{
		"name " + strconv.QuoteToASCII(p.Name),
		"lower" + journal.Numbers(p.Lower...), "upper" + journal.Numbers(p.Upper...), string(integers),
		fmt.Sprint("constraints ", len(p.Constraints)), fmt.Sprint("maximize ", p.Maximize),
	}
}

// write puts new trials in the journal, if there is one, and notes their lines.
func (s *Search) write(calls []*call) error {
	if s.journal == nil || len(calls) == 0 {
		return nil
	}
	records := make([]journal.Record, len(calls))
	for i, c := range calls {
		records[i] = journal.Record{X: s.gateway.pending.At(c.slot).x, F: c.trial.F, G: c.trial.Constraints, Out: c.out, Noisy: s.gateway.noisy != nil}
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
