package peano

import (
	"context"

	"github.com/peano-opt/peano/internal/run/journal"
)

// ResumeInMemory is Minimize with a journal of the given trials, and no wait for a disk.
func ResumeInMemory(ctx context.Context, p Problem, s Settings, trials []Trial) (Result, error) {
	search, err := newSearch(&p, s, nil)
	if err != nil {
		return Result{}, err
	}
	records := make([]journal.Record, len(trials))
	for i, t := range trials {
		records[i] = journal.Record{X: t.X, F: t.F, G: t.Constraints}
	}
	if search.replay, err = newReplay(search.gateway, records); err != nil {
		return Result{}, err
	}
	if s.Workers > 1 {
		err = runParallel(ctx, &p, search)
	} else {
		err = runSerial(ctx, &p, search)
	}
	return search.result(ctx), err
}
