package peano

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

const (
	// firstLeap is the factor of the first step outwards. Each gain squares it.
	firstLeap = 4
	// farLeap ends the probes of a point so remote that rounding may hide an equation. It
	// shows whether some other constraint lies ahead.
	farLeap = 1e9
	// shrinkFrom, in scales, is the least size that is worth a trial at its square root.
	shrinkFrom = 1e3
)

// probes are single trials that find the magnitude of a best point before a window is moved
// there. Each remote variable is first taken back, or to the root of its size, while that
// does no harm: it may have no effect out there. Then all that are left leap outwards, while
// that gains.
type probes struct {
	box     *box
	best    []float64
	anchor  []float64 // a point that is not remote
	axes    []int     // those at or past the window's edge; nil if no probe is due
	at      int       // the one of them that is being taken back, or their number for leaps
	shrinks bool      // the anchor's value has been tried for it
	leap    float64
	leapt   outcome.Values // what the last leap gave
	last    bool           // the leap is farLeap
	out     bool
	done    bool // for a point of about the best one's size
}

func (p *probes) begin(best, anchor []float64, axes []int) {
	*p = probes{box: p.box, best: best, anchor: anchor, axes: axes, leap: firstLeap, done: axes == nil}
	p.settle()
}

func (p *probes) active() bool { return p.axes != nil }

// next returns a box with just the next point, or nil.
func (p *probes) next() *box {
	if !p.active() || p.out {
		return nil
	}
	p.out = true
	return p.box.only(p.point())
}

func (p *probes) point() []float64 {
	x := slices.Clone(p.best)
	for k, i := range p.axes {
		a := &p.box.axes[i]
		switch v, w := &x[a.index], a.warp; {
		case p.at == len(p.axes):
			if w.magnitude(*v) >= firstRadius*(1-2*edgeShare) {
				*v = a.nearest(w.centre + p.leap*(*v-w.centre))
			}
		case k != p.at:
		case !p.shrinks:
			*v = p.anchor[a.index]
		case w.magnitude(*v) > shrinkFrom:
			*v = a.nearest(w.centre + math.Copysign(w.scale*math.Sqrt(w.magnitude(*v)), *v-w.centre))
		}
	}
	return x
}

// tell takes a probe's values, the best point after it, and whether that is the probe's.
func (p *probes) tell(v outcome.Values, best []float64, gained bool) {
	if p.at == len(p.axes) {
		p.leapt = v
	}
	if p.best, p.out = best, false; !gained {
		p.advance()
	} else if p.at == len(p.axes) {
		p.last = false
		p.leap = min(p.leap*p.leap, math.MaxFloat64)
	}
	p.settle()
}

func (p *probes) advance() {
	switch {
	case p.at < len(p.axes) && !p.shrinks:
		p.shrinks = true
	case p.at < len(p.axes):
		p.at, p.shrinks = p.at+1, false
	case p.last:
		p.axes, p.done = nil, true
	case p.leap >= math.Pow(firstLeap, 4):
		p.leap = math.Pow(p.leap, 0.25) // it went too far, or overflowed
	case p.box.size(p.best) > pastEquations && p.leapt.G != nil:
		p.leap, p.last = farLeap, true
	default:
		p.axes, p.done = nil, true
	}
}

// note takes a new best point.
func (p *probes) note(best []float64) {
	if p.done {
		ratio := p.box.size(best) / p.box.size(p.best)
		p.done = 1/2. < ratio && ratio < 2
	}
}

// settle passes over the probes that would repeat the best point.
func (p *probes) settle() {
	for p.active() && slices.Equal(p.point(), p.best) {
		p.advance()
	}
}
