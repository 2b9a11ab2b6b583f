package branchbound

import (
	"math"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// maxHessian is the most variables for which second derivatives are used.
const maxHessian = 48

// view is what is known of f on one box. Each fact is worked out when first asked for.
type view struct {
	g          *graph.Graph
	box        graph.Box
	centre     graph.Box
	value      interval.Interval // the natural extension
	highest    float64           // an upper bound from the form, or +Inf
	regularity graph.Regularity

	over, middle, other *graph.Sweep // of the box, its centre, and anything else
	known               facts
	centreValue         interval.Interval
	second              []interval.Interval
	scratch             graph.Box
	halves              *[2]*view // of a sum, for the separable forms
	bowl                bowl
}

type facts struct{ gradient, hessian, centre, centreGradient bool }

func newView(g *graph.Graph) *view {
	return &view{g: g, over: graph.NewSweep(g), middle: graph.NewSweep(g), other: graph.NewSweep(g)}
}

// look turns to a box, which the caller may then narrow.
func (v *view) look(box graph.Box) {
	v.box, v.centre = append(v.box[:0], box...), v.centre[:0]
	for _, x := range box {
		v.centre = append(v.centre, pointAt(centreOf(x)))
	}
	v.value, v.regularity = v.over.Forward(box)
	v.known, v.highest = facts{}, math.Inf(1)
}

// proved returns the enclosure over a box if f is proved defined there, and else
// the empty set.
func proved(s *graph.Sweep, box graph.Box) interval.Interval {
	if value, _ := s.Forward(box); s.Defined() {
		return value
	}
	return interval.Empty()
}

func (v *view) at(box graph.Box) interval.Interval { return proved(v.other, box) }

func (v *view) atCentre() interval.Interval {
	if !v.known.centre {
		v.known.centre, v.centreValue = true, proved(v.middle, v.centre)
	}
	return v.centreValue
}

// gradient needs f to be Continuous.
func (v *view) gradient() []interval.Interval {
	if !v.known.gradient {
		v.known.gradient = true
		v.over.Reverse()
	}
	return v.over.Adjoints[:len(v.box)]
}

// gradientAtCentre needs f to be Smooth.
func (v *view) gradientAtCentre() []interval.Interval {
	if v.atCentre(); !v.known.centreGradient {
		v.known.centreGradient = true
		v.middle.Reverse()
	}
	return v.middle.Adjoints[:len(v.box)]
}

// hessian needs f to be Smooth. It is by rows.
func (v *view) hessian() []interval.Interval {
	if v.gradient(); !v.known.hessian {
		if v.second == nil {
			v.second = make([]interval.Interval, len(v.box)*len(v.box))
		}
		v.known.hessian = true
		v.over.Hessian(v.second)
	}
	return v.second
}
