package peano

import (
	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// strategy is a method at work. It minimizes.
type strategy interface {
	// ask sets u to a point of [0, 1]^N if the state is Ready. It stands for one of the
	// problem's box, or of a part of that.
	ask(u []float64) (ticket int, within *box, state characteristic.State)
	tell(ticket int, v outcome.Values)
	// learn takes a trial that the method did not ask for.
	learn(t lesson, guess bool)
	// rebuild gives a new method earlier trials, in the order they were made.
	rebuild(trials []lesson)
	// minima returns the local minima found, in the box, with the method's sign.
	minima() []Trial
	// spacing is a distance that any two points keep in at least one coordinate.
	spacing() float64
}

// lesson is a trial as a method sees it. The method may keep x.
type lesson struct {
	x []float64
	outcome.Values
}

func (g *gateway) startMethod() (strategy, error) {
	if g.settings.Noisy {
		g.noisy = startNoisy(g.box)
		return g.noisy, nil
	}
	if len(g.problem.Senses) > 0 {
		return startFront(g.box, len(g.problem.Senses))
	}
	if g.settings.Method != nil {
		return g.settings.Method.start(g.box)
	}
	if g.box.isUnbounded() {
		var err error
		g.windows, err = startWindows(g.box, g.startOn)
		return g.windows, err
	}
	return g.startOn(g.box)
}

// startOn starts the default method on the problem's box, or a part of it.
func (g *gateway) startOn(b *box) (strategy, error) {
	return startDefault(b, g.gradients)
}
