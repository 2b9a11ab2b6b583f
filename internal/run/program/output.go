package program

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
)

// form is how a program prints its values. The zero form is a last line of numbers alone.
type form struct {
	label   string // on the last line, without Read
	wrapper string // around numbers that have no label
	units   string
	closed  bool // a closing remark follows
	stderr  bool // a label is on the error output alone
}

// typed is the wrapper of np.float64(0.25) and its like, which no message has.
const typed = "a type"

// plain reports whether a form can hold nothing but values.
func (f form) plain() bool { return f == form{} || f == form{wrapper: typed} }

// String returns the form as the end of a sentence.
func (f form) String() string {
	text := "as bare numbers"
	if f.label != "" {
		text = fmt.Sprintf("after %.80q", f.label)
	} else if f.wrapper != "" {
		text = "with " + f.wrapper
	}
	if f.units != "" {
		text += " in " + f.units
	}
	if f.closed {
		text += " before a closing remark"
	}
	if f.stderr {
		text += " on the error output"
	}
	return text
}

// shownForm holds the form of the trials that have worked.
type shownForm struct{ atomic.Pointer[form] }

// readValues returns the objective and the constraints from a run that has ended well.
func (p *Program) readValues(stdout, stderr *tail) (values []float64, err error) {
	var f form
	known := p.shown.Load()
	if len(p.Read) > 0 {
		values, f, err = p.readLabels(stdout, stderr)
	} else {
		values, f, err = p.readLastLine(stdout, known)
	}
	switch {
	case err != nil:
	case len(p.Read) == 0 && f.plain():
		// This form outranks any other, which may have been a message.
		if finite(values) {
			p.shown.Store(&f)
		}
	case finite(values) && p.shown.CompareAndSwap(nil, &f):
	default:
		if known = p.shown.Load(); known != nil && *known != f && slices.ContainsFunc(values, isFinite) {
			err = p.changedForm(f, *known)
		}
	}
	if err != nil {
		return nil, p.advise(err, stdout.text(), stderr.text(), known == nil)
	}
	return values, nil
}

func (p *Program) changedForm(f, known form) error {
	switch {
	case len(p.Read) == 0:
		return fmt.Errorf("it printed %v, and earlier trials gave their values %v, so this may be a message", strings.Replace(f.String(), "after", "a number after", 1), known)
	case f.stderr != known.stderr:
		return errors.New("its labels are not on the same output, standard or error, as those of earlier trials")
	}
	return fmt.Errorf("it printed the unit %q, and earlier trials %q: print each value in one unit", f.units, known.units)
}

// missingLabel is the error for a label that a program did not print.
type missingLabel string

func (m missingLabel) Error() string {
	return fmt.Sprintf("it printed no number labelled %q", string(m))
}

// countError goes on from a subject.
type countError struct {
	has, want int
	finite    bool
}

func (c countError) Error() string {
	return fmt.Sprintf("has %d values, want %d: each objective, and then each constraint", c.has, c.want)
}

// readLabels takes each label from the standard output, or else from the error output.
func (p *Program) readLabels(stdout, stderr *tail) (values []float64, f form, err error) {
	stdout.search(0)
	stderr.search(0)
	want := 1
	if len(p.Read) == 1 {
		want += p.Constraints
	}
	var units []string
	for i, search := range stdout.labels {
		found := search.found()
		if found == nil {
			found, f.stderr = stderr.labels[i].found(), true
		}
		if len(found) == 0 {
			return nil, f, missingLabel(search.label)
		} else if len(found) > 1 {
			return nil, f, fmt.Errorf("%w alone, but %q and %q", missingLabel(search.label), found[1].name, found[0].name)
		}
		r, err := readAt(found[0].value, want)
		switch {
		case errors.Is(err, errNoNumber):
			err = errors.New("has no value")
		case err != nil || len(r.values) == want:
		case len(p.Read) > 1:
			err = fmt.Errorf("has %d values, want one", len(r.values))
		default:
			err = countError{len(r.values), want, finite(r.values)}
		}
		if err != nil {
			return nil, f, fmt.Errorf("its last %q %w", found[0].name, err)
		}
		values, units = append(values, r.values...), append(units, r.unit())
	}
	if len(values) != 1+p.Constraints {
		return nil, f, cmp.Or(p.Check(), errNoNumber)
	}
	f.units = strings.TrimSpace(strings.Join(units, " "))
	return values, f, nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !isFinite(x) })
}
