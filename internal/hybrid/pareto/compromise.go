package pareto

import "math"

// compromise descends in all objectives at once, from a guess or from a member of the front. That
// moves the front where there are too many variables for the models.
type compromise struct {
	*archive
	search    *scalarSearch
	fromGuess bool // the first of the archive's
}

const (
	// The descent is on a smooth maximum of the objectives' changes in the frame. A lower softness
	// holds the trade-off more firmly, and takes more steps.
	softness = 0.1
	// A descent gets compromiseTrials for each variable. More finish it, and fewer make more of them.
	compromiseTrials = 15
)

func (c *compromise) next() []float64 {
	if len(c.ordered) == 0 {
		c.guesses = nil
		return nil
	} else if len(c.front.members) == 0 && len(c.guesses) == 0 {
		return nil
	}
	if s := c.search; s == nil || len(s.tickets) == 0 && (!s.descending() || s.asked+s.repeats > compromiseTrials*(len(c.ordered)+1)) {
		c.begin()
	}
	if c.search == nil || c.search.waiting() {
		return nil
	}
	return c.search.next()
}

func (c *compromise) begin() {
	if c.fromGuess {
		c.guesses = c.guesses[1:]
	}
	// A guess on the front has the other stages' attention.
	for len(c.guesses) > 0 && c.front.has(c.guesses[0]) {
		c.guesses = c.guesses[1:]
	}
	start, frame := c.leader(), c.front.frame
	if c.fromGuess = len(c.guesses) > 0; c.fromGuess {
		start = c.guesses[0]
	}
	if len(c.front.members) == 0 {
		if c.search = nil; c.fromGuess {
			c.search = c.newScalarSearch(start, true, func(y []float64) float64 { return y[0] })
		}
		return
	}
	from := make([]float64, c.objectives)
	if y := c.trials[start].Objectives; y != nil {
		from = frame.scaled(y)
	}
	c.search = c.newScalarSearch(start, c.fromGuess, func(y []float64) float64 {
		z, worst, sum := frame.scaled(y), math.Inf(-1), 0.0
		for j := range z {
			worst = max(worst, z[j]-from[j])
		}
		for j := range z {
			sum += math.Exp((z[j] - from[j] - worst) / softness)
		}
		return worst + softness*math.Log(sum)
	})
}

func (c *compromise) tell(id int32) {
	if c.search != nil {
		c.search.tell(id)
	}
}
