package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/internal/run/sides"
)

// ReadTrials reads trials for Settings.Known from a journal, which may be of another box or
// in use, or from a table such as a CSV file. docs/formats.md says what its columns are.
// notes say what was assumed or passed over, for people to read. It changes nothing.
func (m Model) ReadTrials(path string) (trials []Trial, notes []string, err error) {
	domains, err := m.domains()
	if err != nil {
		return nil, nil, err
	}
	header, records, err := journal.Read(path)
	if errors.Is(err, journal.ErrNoJournal) {
		if trials, notes, err = m.readTable(path, domains); err != nil {
			return nil, nil, &FieldError{featureKnown, -1, err}
		}
		return trials, notes, nil
	} else if err == nil {
		trials, err = m.readJournal(header, records, domains)
	}
	if err != nil {
		return nil, nil, fieldError(featureKnown, -1, "%s: %w", path, err)
	}
	// The trials may be of another function, which only their owner can tell.
	if was, named := parseIdentity(header.Name); !named {
		notes = append(notes, path+" has no names, so its variables are taken in order")
	} else if is := m.identity(); is.formulas[0] == "" {
		was.formulas = append(was.formulas[:1], is.formulas[1:]...)                           // constraints are evaluated anew
		if _, printed := was.labels(); printed != nil && is.names != nil || is.printed == 0 { // and these are matched by name
			was.printed, was.names, was.read = is.printed, is.names, is.read
		}
		if found := was.differences(is); found != nil {
			notes = append(notes, fmt.Sprintf("the values in %s are taken as they are, though %s", path, strings.Join(found, "; ")))
		}
	}
	return trials, notes, nil
}

var errNotFinite = errors.New("a value is NaN or infinite")

func (m *Model) readJournal(h journal.Header, records []journal.Record, domains []domain) (trials []Trial, err error) {
	id, named := parseIdentity(h.Name)
	if !named { // it was written without a model, so only the order tells the variables
		id = m.identity()
	}
	if len(id.variables) != len(h.Lower) {
		return nil, fmt.Errorf("its trials have %d variables with no names, and this problem has %d", len(h.Lower), len(domains))
	}
	places, err := m.identity().placesIn(id)
	if err != nil && m.objective().Formula == "" {
		return nil, err
	}
	picked, err := m.objectivesIn(id, len(h.Maximize))
	if err != nil && m.objective().Formula == "" {
		return nil, err
	}
	points, own := newNames(nil), newNames(domains)
	for i, name := range id.variables {
		points.add(name, id.textsOf(name))
		if _, ok := own.index[name]; !ok && h.Lower[i] < h.Upper[i] {
			return nil, fmt.Errorf("its trials vary %s, which this problem lacks: add it, pinned to the one value to keep", name)
		}
	}
	for _, d := range domains {
		if _, ok := points.index[d.Name]; !ok && !d.isPinned() {
			return nil, fmt.Errorf("its trials have no variable %s: to say what value that had, give them as a CSV file with a column for it", d.Name)
		}
	}
	for _, r := range records {
		for i, texts := range points.categories {
			if v := r.X[i]; v != math.Trunc(v) || v < 0 || v >= float64(len(texts)) {
				return nil, fmt.Errorf("%s has no category with the number %v", id.variables[i], v)
			}
		}
		t := Trial{X: Point{points, r.X}, F: r.F, Objectives: r.Objectives}
		if picked != nil && len(r.Objectives) == len(h.Maximize) {
			t.F, t.Objectives = r.Objectives[picked[0]], nil
			for k := 0; m.several() && k < len(picked); k++ {
				t.Objectives = append(t.Objectives, r.Objectives[picked[k]])
			}
		}
		printed := printedValues(h, r.G)
		for _, j := range places {
			if t.Printed = append(t.Printed, math.NaN()); j < len(printed) {
				t.Printed[len(t.Printed)-1] = printed[j]
			}
		}
		if r.Cause != "" {
			t.Err = errors.New(r.Cause)
		} else if failedInObjective(h, r) {
			t.Err = errNotFinite
		}
		trials = append(trials, t)
	}
	return trials, nil
}

// objectivesIn returns where each objective is among so many of an earlier problem, or nil if they
// have no labels and are taken in order.
func (m *Model) objectivesIn(earlier identity, count int) (places []int, err error) {
	labels, _ := m.identity().labels()
	earlierLabels, _ := earlier.labels()
	if ours := max(len(m.Objectives), 1); labels == nil || len(earlierLabels) != count {
		if count != ours {
			return nil, fmt.Errorf("its trials have %d objectives, and this problem has %d", count, ours)
		}
		return nil, nil
	}
	for _, label := range labels {
		if places = append(places, slices.Index(earlierLabels, label)); places[len(places)-1] < 0 {
			return nil, fmt.Errorf("its trials have the values of %s, not %s", strings.Join(earlierLabels, " and "), label)
		}
	}
	return places, nil
}

// placesIn returns where each of the program's constraints is among those of an earlier problem.
func (id identity) placesIn(earlier identity) (places []int, err error) {
	_, printed := id.labels()
	_, earlierPrinted := earlier.labels()
	const remedy = "give the best of its points as guesses instead"
	for j := range id.printed {
		if printed != nil && earlierPrinted != nil {
			if j = slices.Index(earlierPrinted, printed[j]); j < 0 {
				return nil, fmt.Errorf("its trials lack the value of %s: %s", printed[len(places)], remedy)
			}
		} else if id.printed != earlier.printed {
			return nil, fmt.Errorf("its program printed %d constraints, and this one prints %d: %s", earlier.printed, id.printed, remedy)
		}
		places = append(places, j)
	}
	return places, nil
}

func limitOf(h journal.Header, constraint int) sides.Range {
	if 2*constraint >= len(h.Limits) {
		return sides.Plain()
	}
	return sides.Range{Lower: h.Limits[2*constraint], Upper: h.Limits[2*constraint+1]}
}

// printedValues returns what the program printed, from a trial's values for each side.
func printedValues(h journal.Header, values []float64) (printed []float64) {
	for j := 0; len(values) > 0; j++ {
		within := limitOf(h, j)
		count := min(within.Count(), len(values))
		if j >= h.Constraints {
			printed = append(printed, within.Value(values[:count]))
		}
		values = values[count:]
	}
	return printed
}

// failedInObjective leaves out a failure in a constraint that may since have been dropped.
func failedInObjective(h journal.Header, r journal.Record) bool {
	own := 0
	for j := 0; j < h.Constraints && own < len(r.G); j++ {
		own += limitOf(h, j).Count()
	}
	return peano.Trial{F: r.F, Objectives: r.Objectives, Constraints: r.G}.Failed() && !slices.ContainsFunc(r.G[:min(own, len(r.G))], func(g float64) bool { return !finite(g) })
}
