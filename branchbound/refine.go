package branchbound

import (
	"context"
	"math"
	"slices"
)

// With Algorithm.Refine a search has two phases. The first sets aside each box that is
// within the tolerance, but not on the problem's own scale, and so reaches the
// certificate as soon as it would without them. The second takes them up. It only
// tightens the bounds, so it may stop at any time.

// The second phase's allowance of boxes. More closes more relative gaps, and takes
// longer over those that cannot close.
const (
	refineMultiple = 2   // of the boxes so far
	refineLeast    = 200 // besides those
	// Where the certificate says little, the second phase is the real search. It gets
	// these boxes, or this work, which is about a second.
	refineMost = 50_000
	refineWork = 6_000_000
	// columnWork is a box's work for each column, under constraints.
	columnWork = 60
)

// leave ends the work on a box, for good or until the second phase, if its bound is
// within the tolerance of upper.
func (w *worker) leave(b *bounded, upper float64) bool {
	switch s := w.search; {
	case !within(b.lower, upper, s.Tol):
		return false
	case !s.relative || upper-b.lower <= s.gap(min(upper, w.upper)):
		w.retire(b)
	case s.refining:
		return false
	default:
		w.deferred = append(w.deferred, bounded{slices.Clone(b.box), b.lower})
	}
	return true
}

// workOfBox is in the units of local.go.
func (s *search) workOfBox() int {
	if s.subject != nil {
		return columnWork * len(s.subject.root)
	}
	return len(s.g.Nodes())
}

// gap returns the gap to aim at, below a finite best value.
func (s *search) gap(upper float64) float64 {
	switch {
	case !s.relative:
		return s.Tol * max(1, math.Abs(upper))
	case s.Regions && s.refining:
		return s.Tol * s.scale.at(upper) // a curve of zeros would take any number of boxes
	}
	return s.Tol * s.scale.finely(upper)
}

// setAside keeps boxes for the second phase, while memory lasts. Regions keep them anyway.
func (s *search) setAside(boxes []bounded) {
	for _, b := range boxes {
		if s.Regions || len(s.aside) < listRoom(len(s.domain), s.Settings) {
			s.aside, s.asideLower = append(s.aside, b), min(s.asideLower, b.lower)
		} else {
			s.lower = min(s.lower, b.lower)
		}
	}
}

// refine is the second phase, for a search that is one of so many parts.
func (s *search) refine(ctx context.Context, parts int) {
	lower := s.bound()
	if !s.relative || s.refining || !within(lower, s.upper, s.Tol) || s.Regions && s.list.len() > 0 {
		return
	}
	allowance := refineMultiple*s.boxes + refineLeast
	if s.realSearch = s.scale.saysLittle(lower, s.upper, s.Tol); s.realSearch {
		allowance += min(refineMost, refineWork/s.workOfBox()) / parts
	}
	for _, b := range s.aside {
		if b.lower > s.upper || !s.Regions && s.upper-b.lower <= s.gap(s.upper) {
			s.lower = min(s.lower, b.lower)
		} else {
			s.list.push(b)
		}
	}
	s.refining, s.aside, s.asideLower = true, nil, math.Inf(1)
	s.MaxBoxes = min(s.MaxBoxes, s.boxes+allowance)
	s.prove(ctx)
}
