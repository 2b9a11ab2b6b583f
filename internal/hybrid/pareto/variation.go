package pareto

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/linalg"
)

// variation makes points from members of the front, as an evolutionary method does. It needs no
// model, so it works on rugged functions and in any number of variables, and takes no time.
type variation struct {
	*archive
	operators [operatorCount]record
	used      map[int32]move
	useful    []int // the variables whose change has lately gained most
}

// move is an operator, and the variable that it changes if it takes one.
type move struct {
	operator
	axis int
}

type operator int

const (
	between   operator = iota // a member and a neighbour
	beyond                    // a member, away from a neighbour
	crossover                 // some variables from any other member
	mutation                  // of one variable or a few, by a step of any length
	redraw                    // of one variable, anywhere on its side or at a bound
	jiggle                    // of all variables, by about the distance to a neighbour
	operatorCount
)

const (
	// attempts are made at a new point before a stage passes its turn.
	attempts = 8
	// shortestMutation is the decimal logarithm of the least step. Less refines farther, and wastes more.
	shortestMutation = -3.5
)

func (v *variation) next() []float64 {
	if v.leader() == none {
		return nil
	}
	for range attempts {
		op := move{v.choose(), v.random.IntN(v.dim)}
		if len(v.useful) > 0 && v.random.IntN(2) == 0 {
			op.axis = v.useful[v.random.IntN(len(v.useful))]
		}
		parent, neighbour := v.parents()
		if x := v.vary(op, parent, neighbour); v.fresh(x) {
			if v.used == nil {
				v.used = map[int32]move{}
			}
			v.used[int32(len(v.trials))] = op
			return x
		}
	}
	return nil
}

// choose draws an operator: evenly half of the time, and else by its recent gains.
func (v *variation) choose() operator {
	var total float64
	for _, r := range v.operators {
		total += r.rate()
	}
	if left := 2 * total * v.random.Float64(); left < total {
		for op, r := range v.operators {
			if left -= r.rate(); left < 0 {
				return operator(op)
			}
		}
	}
	return operator(v.random.IntN(int(operatorCount)))
}

// parents returns the more isolated of two members of the front, and one of its neighbours there.
func (v *variation) parents() (parent, neighbour []float64) {
	members := v.front.members
	if len(members) < 2 {
		return v.trials[v.leader()].x, v.trials[v.random.IntN(len(v.trials))].x
	}
	widest := -1.0
	for range 2 {
		m := members[v.random.IntN(len(members))]
		near := v.front.nearest(m.z, 2*v.objectives)
		other := members[near[1+v.random.IntN(len(near)-1)].id]
		if gap := linalg.SquaredDistance(m.z, other.z); gap > widest {
			widest, parent, neighbour = gap, v.trials[m.id].x, v.trials[other.id].x
		}
	}
	return parent, neighbour
}

// vary returns a point on the grids.
func (a *archive) vary(op move, parent, neighbour []float64) []float64 {
	random, x := a.random, slices.Clone(parent)
	switch op.operator {
	case between:
		x = a.along(x, parent, neighbour, 0.25+random.Float64()/2, random)
	case beyond:
		x = a.along(x, neighbour, parent, 0.25+random.ExpFloat64()/2, random)
	case crossover:
		other, share := a.trials[a.leader()].x, random.Float64()
		for i := range x {
			if random.Float64() < share {
				x[i] = other[i]
			}
		}
	case mutation:
		step := math.Pow(10, shortestMutation*random.Float64()) / 2
		const oneMoreIn = 3
		a.shift(x, op.axis, step*random.NormFloat64(), random)
		for random.IntN(oneMoreIn) == 0 {
			a.shift(x, random.IntN(a.dim), step*random.NormFloat64(), random)
		}
	case redraw:
		const overhang = 0.1 // past each bound, so that a point often lands on one
		x[op.axis] = (1+2*overhang)*random.Float64() - overhang
	case jiggle:
		step := random.Float64() * math.Sqrt(a.squaredDistance(parent, neighbour)/float64(a.dim))
		for _, i := range a.ordered {
			x[i] += step * random.NormFloat64()
		}
	}
	return a.snap(x)
}

func (v *variation) tell(id int32) {
	op, ok := v.used[id]
	if !ok {
		return
	}
	delete(v.used, id)
	const memory = 100 // trials of this stage; more is steadier, and slower to adapt
	for i := range v.operators {
		v.operators[i].fade(memory)
	}
	r, gain := &v.operators[op.operator], v.trials[id].gain
	if (op.operator == mutation || op.operator == redraw) && gain > r.rate() {
		const mostUseful = 8 // more are slower to find the few variables that run along the front
		v.useful = append(v.useful[max(0, len(v.useful)+1-mostUseful):], op.axis)
	}
	r.add(gain)
}
