package split

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
)

const bisectionSteps = 64

// realize finds how an input can take the value that a search chose for it.
func (s *solving) realize(in Input, side Side, value float64, evaluations *int) placing {
	if in.Part == nil {
		return placing{value: value}
	}
	ends, end := &s.solutions[in.Part.index], in.Role.end(side)
	if in.Role == Free {
		switch least, greatest := ends[Least].value, ends[Greatest].value; {
		case least < value && value < greatest && value != ends[Least].bound && value != ends[Greatest].bound:
			return s.bisect(in.Part, value, evaluations)
		case math.Abs(value-least) < math.Abs(value-greatest):
			end = Least
		default:
			end = Greatest
		}
	}
	return placing{value: ends[end].value, end: end}
}

// bisect finds the value on the segment between the part's two extreme points. The
// part is continuous, so the value is there.
func (s *solving) bisect(part *Part, value float64, evaluations *int) placing {
	g, variables := whole(s.g, part.vertex)
	var ends [2][]float64
	for side := range ends {
		ends[side] = make([]float64, len(variables))
		s.place(part, Side(side), func(variable graph.ID, x float64) {
			i, _ := slices.BinarySearch(variables, variable)
			ends[side][i] = x
		})
	}
	best := placing{value: s.solutions[part.index][Least].value, variables: variables, point: ends[Least]}
	for range bisectionSteps {
		middle := make([]float64, len(variables))
		for i, a := range ends[Least] {
			b := ends[Greatest][i]
			middle[i] = min(max(a/2+b/2, min(a, b)), max(a, b))
		}
		*evaluations++
		z := g.Eval(middle)
		if math.Abs(z-value) < math.Abs(best.value-value) {
			best.value, best.point = z, middle
		}
		if z == value {
			break
		} else if z < value {
			ends[Least] = middle
		} else {
			ends[Greatest] = middle
		}
	}
	return best
}

// place calls set with each variable of a part, at the point of one of its ends.
func (s *solving) place(part *Part, side Side, set func(variable graph.ID, x float64)) {
	type end struct {
		part *Part
		side Side
	}
	for stack := []end{{part, side}}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for i, at := range s.solutions[top.part.index][top.side].inputs {
			switch in := top.part.Inputs[i]; {
			case in.Part == nil:
				set(in.Vertex, at.value)
			case at.point == nil:
				stack = append(stack, end{in.Part, at.end})
			default:
				for k, variable := range at.variables {
					set(variable, at.point[k])
				}
			}
		}
	}
}
