package hybrid

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// Hints is what Rebuild may use beside the trials.
type Hints struct {
	Guesses   [][]float64 // that the earlier search may have begun with
	Later     int         // how many trials at the end are not that search's
	Cancelled func() bool // nil, or whether there is no time left
}

func (h Hints) cancelled() bool { return h.Cancelled != nil && h.Cancelled() }

// Hint comes before Rebuild.
func (s *Search) Hint(h Hints) { s.hints = h }

// Rebuild gives a new search earlier trials, in the order they were made, which is that of
// their numbers. As far as they are those of this method, it retraces them, and so regains
// its state. The rest are taken by their positions.
func (s *Search) Rebuild(points [][]float64, values []outcome.Values) {
	r := s.newRetracing(points, values, s.hints.Later)
	if pace, ok := s.findPace(points[:r.end], values[:r.end]); ok {
		r.follow(pace)
	}
	r.finish()
}

// infer takes earlier trials, of which nothing says which stage made them, or that any did.
// That is read from where they lie. It returns how many were those of descents.
func (s *Search) infer(ids []int32, values []outcome.Values) int {
	var local []int32
	cells := s.nodes.Len()
	for last := int32(len(values) - 1); len(ids) > 0; {
		axis, count := s.scanned(ids)
		base, taken := s.best, ids[:max(count, 1)]
		for _, id := range taken {
			before := s.best
			leaf, spread := s.makeRoom(s.x(id))
			_, levels := s.record(leaf, id, values[id])
			switch s.at(id).noStart = count > 0 || !spread; {
			case count > 0:
				s.scheduler.recall(fromScans, false, id, before)
			case spread:
				s.sampled(id, levels)
				s.scheduler.recall(fromCurve, true, id, before)
			default:
				s.scheduler.recall(fromCurve, false, id, before)
				s.markStart(id)
				local = append(local, id)
			}
		}
		if ids = ids[len(taken):]; count > 0 && s.scans.out == 0 {
			s.scans.recall(axis, base, taken, taken[count-1] == last)
		}
	}
	if s.nodes.Len() > cells {
		s.global.rankAt = 0 // its queue lacks the new leaves
	}
	s.requests = nil // those descents are among the trials
	s.descents.rebuild(local, int32(len(values)))
	return len(local)
}

// markStart takes a local trial. If it was a descent's first step, the trial nearest to it
// was the start, and has had its turn.
func (s *Search) markStart(id int32) {
	for _, n := range s.nearest(nil, s.x(id), 2) {
		if n.trial != id {
			s.at(n.trial).noStart = true
			return
		}
	}
}

// makeRoom returns the leaf for a point, and whether the point is one that the curve could
// have chosen: in the middle of the empty half of a leaf, which is then halved.
func (c *cells) makeRoom(x []float64) (leaf int32, spread bool) {
	for {
		leaf = c.leaf(leaf, x)
		t := c.nodes.At(leaf)
		if t.first == none || int(t.depth) == c.maxDepth {
			return leaf, t.first == none
		}
		axis, plane := c.cut(t)
		var own, other bool // whether the point's half has a trial, and the other half
		for id, looks := t.first, 0; id != none && !(own && other) && looks < mostLooks; id, looks = c.at(id).next, looks+1 {
			same := c.x(id)[axis] >= plane == (x[axis] >= plane)
			own, other = own || same, other || !same
		}
		if !other || !own && !c.central(t, int(axis), x) {
			return leaf, false
		}
		c.halve(leaf)
	}
}

// mostLooks keeps the time linear where a leaf holds a large cluster.
const mostLooks = 1000

// central reports whether x is in the middle of its half of a cell.
func (c *cells) central(t *cell, halved int, x []float64) bool {
	const reach = 0.25 // of a side, which holds every point of globalStage.position
	for i, u := range x[:c.axes] {
		side := c.side(t, i)
		if i == halved {
			side /= 2
		}
		if _, at := math.Modf(u / side); math.Abs(at-0.5) > reach {
			return false
		}
	}
	return true
}

// scanned returns how many trials at the start of a list are a scan, and along which axis.
func (l *trialList) scanned(ids []int32) (axis, count int) {
	const fewest = 4 // trials in a row on one axis: a descent's probes are fewer
	for axis, count = -1, 1; count < len(ids) && l.dim > 1; count++ {
		along := onlyDifference(l.x(ids[0]), l.x(ids[count]))
		if along < 0 || axis >= 0 && along != axis {
			break
		}
		axis = along
	}
	if count < fewest {
		return 0, 0
	}
	return axis, count
}

// recall takes trials as a visit to a line through base.
func (c *scans) recall(axis int, base int32, ids []int32, underWay bool) {
	if base == none {
		return
	}
	if c.lines == nil {
		c.lines = make([]line, c.dim)
	}
	c.axis, c.visit = axis, visit{open: true, base: base, test: mark{t: math.NaN()}}
	l := &c.lines[axis]
	if at := slices.IndexFunc(l.marks, func(m mark) bool { return math.Abs(m.t-c.x(ids[0])[axis]) < bestTolerance }); at >= 0 {
		c.test = l.marks[at]
	} else if len(l.marks) == 0 || l.base != base {
		c.renewLine()
	}
	for _, id := range ids {
		if c.asked == 0 && c.grid > 0 {
			_, c.offset = math.Modf(c.x(id)[axis] * float64(c.grid))
		}
		c.asked++
		c.out++
		c.tell(id)
	}
	if !underWay {
		c.requests = nil // the descent after an earlier sweep is among the trials
		c.endVisit()
	}
}

// onlyDifference returns the one coordinate in which two points differ, or -1.
func onlyDifference(x, y []float64) int {
	axis := -1
	for i := range x {
		if x[i] != y[i] {
			if axis >= 0 {
				return -1
			}
			axis = i
		}
	}
	return axis
}
