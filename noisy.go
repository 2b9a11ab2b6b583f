package peano

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/internal/hybrid/categorical"
	"github.com/peano-opt/peano/internal/hybrid/noisy"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// targetErrors is how many standard errors an estimate must be past Settings.Target. It
// is looked at again and again, so two would let luck through too often.
const targetErrors = 3

// noisySearch is the method for Settings.Noisy at work. It stands in for the memo too.
type noisySearch struct {
	*noisy.Search
	box     *box
	layout  categorical.Layout
	earlier []lesson // from rebuild
	trials  []lesson // all so far, if a restart may need them
	// tickets has those that are out, by point and oldest first.
	tickets map[string][]int
}

func startNoisy(b *box) *noisySearch {
	layout := categorical.NewLayout(b.dim(), b.grids(), b.categories())
	grids := make([]noisy.Grid, len(layout.Grids))
	for i, grid := range layout.Grids {
		grids[i] = noisy.Grid(grid)
	}
	return &noisySearch{Search: noisy.New(grids, layout.Counts()), box: b, layout: layout, tickets: map[string][]int{}}
}

func (n *noisySearch) ask(u []float64) (int, *box, characteristic.State) {
	ticket := n.Ask(u)
	copy(u, n.layout.Cube(u[:n.box.dim()]))
	return ticket, n.box, characteristic.Ready
}

func (n *noisySearch) tell(ticket int, v outcome.Values) { n.Tell(ticket, v) }

func (n *noisySearch) learn(t lesson, guess bool) {
	n.Learn(n.layout.Point(n.box.unit(t.x)), t.Values, guess)
}

func (n *noisySearch) rebuild(trials []lesson) {
	points, values := make([][]float64, len(trials)), make([]outcome.Values, len(trials))
	for i, t := range trials {
		points[i], values[i] = n.layout.Point(n.box.unit(t.x)), t.Values
	}
	n.earlier, n.trials = trials, slices.Clip(trials)
	n.Rebuild(points, values)
}

func (*noisySearch) minima() []Trial { return nil }

func (*noisySearch) spacing() float64 { return 0 }

// enqueue notes a request that is given out.
func (n *noisySearch) enqueue(r *request) {
	key := pointKey(r.x)
	n.tickets[key] = append(n.tickets[key], r.ticket)
}

// dequeue returns the oldest ticket that awaits a value at x. A journal does not say which
// of several requests for one point a value answered, so that must make no difference.
func (n *noisySearch) dequeue(x []float64) (ticket int) {
	key := pointKey(x)
	if ticket, n.tickets[key] = n.tickets[key][0], n.tickets[key][1:]; len(n.tickets[key]) == 0 {
		delete(n.tickets, key)
	}
	return ticket
}

// keep notes a trial for a restart.
func (n *noisySearch) keep(x []float64, v outcome.Values) {
	n.trials = append(n.trials, lesson{slices.Clone(x), v})
}

// tellNoisy gives the values at a point that was out to a noisy search.
func (g *gateway) tellNoisy(x []float64, v outcome.Values) {
	if g.settings.Journal != "" {
		g.noisy.keep(x, v)
	}
	g.pass(g.noisy.dequeue(x), x, v)
	g.checkEstimate()
}

// answer returns the point to report, and the standard error of its value.
func (g *gateway) answer() (best Trial, standard float64) {
	if g.noisy == nil {
		return g.best, 0
	}
	e := g.noisy.Estimate()
	if _, doubted := g.fault.(knownLacksConstraints); e.X == nil || doubted {
		return g.best, math.Inf(1)
	}
	best = Trial{X: g.box.point(), F: g.sign * e.F, Constraints: e.G}
	if g.box.place(best.X, g.noisy.layout.Cube(e.X)); e.Earlier > 0 {
		best.X = g.noisy.earlier[e.Earlier-1].x // which the cube's rounding would change
	}
	return best, e.Error
}

// checkEstimate stops a noisy search whose estimate clearly meets the target.
func (g *gateway) checkEstimate() {
	if e := g.noisy.Estimate(); e.X != nil && g.fault == nil && g.meetsTarget(g.sign*(e.F+targetErrors*e.Error)) {
		g.status = TargetReached
	}
}

// orderRepeats puts a call that has just ended before those at its point that have not.
// The round is then told with a point's values in the journal's order.
func (p *pool) orderRepeats(c *call) {
	c.ended = true
	x := p.gateway.pending.At(c.slot).x
	at := slices.Index(p.round, c)
	for i, other := range p.round[:max(at, 0)] {
		if !other.ended && !other.recorded && slices.Equal(p.gateway.pending.At(other.slot).x, x) {
			p.round[i], p.round[at] = c, other
			return
		}
	}
}

// noteDraw takes a trial of a noisy search, with the number 0 if it was known.
func (g *gateway) noteDraw(x []float64, number int) {
	if g.firstDraws == nil {
		g.firstDraws = map[string]int{}
	}
	key := pointKey(x)
	if _, seen := g.firstDraws[key]; !seen {
		g.firstDraws[key] = number
	}
}
