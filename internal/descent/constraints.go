package descent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/small"
)

// fence is a constraint that the best point meets, and that steps must keep to.
//
// The objective may be unknown beyond it, so the descent stays inside: a step must
// clear the model's boundary by margin·|step|², as in NOWPAC (Augustin and Marzouk,
// 2014). The margin follows the errors that the model is seen to make.
type fence struct {
	model
	margin float64 // in the constraint's own units
}

// learn takes the constraint's value after a step of the given length.
func (f *fence) learn(step []float64, length, before, after float64) {
	if math.IsNaN(after) {
		return
	}
	excess := (after - before + f.gain(step)*f.unit) / (length * length)
	if f.margin = max(f.margin/4, 1.5*excess); after > 0 {
		f.margin = max(2*f.margin, 2*excess)
	}
}

// quadric is level + slope·s + sᵀ·bend·s/2.
type quadric struct {
	level float64
	slope []float64
	bend  small.Matrix
}

func (q quadric) at(s []float64) float64 { return q.level + small.Dot(q.slope, s) + q.bend.Form(s)/2 }

// scaledQuadric returns a model of the step in radii, with a size near 1.
func (d *Descent) scaledQuadric(level float64, slope []float64, bend small.Matrix, margin, radius float64) quadric {
	q := quadric{level, slices.Clone(slope), small.New(len(slope))}
	floats.AddScaledTo(q.bend.Data, bend.Data, 2*margin, d.region.metric.Data)
	floats.Scale(radius, q.slope)
	floats.Scale(radius*radius, q.bend.Data)
	if size := norm(q.slope) + norm(q.bend.Data); size > 0 {
		q.level /= size
		floats.Scale(1/size, q.slope)
		floats.Scale(1/size, q.bend.Data)
	}
	return q
}

// fencedStep minimizes a quadratic within the radius, the cube and the fences.
func (d *Descent) fencedStep(slope []float64, bend small.Matrix, radius float64) []float64 {
	const inside = 1e-9 // every wall starts at least this far away
	n := len(slope)
	b := barrier{
		objective: d.scaledQuadric(0, slope, bend, 0, radius),
		walls:     []quadric{{-0.5, make([]float64, n), d.region.metric}},
	}
	for j := range d.fences {
		f := &d.fences[j]
		wall := d.scaledQuadric(d.best.G[j]/f.unit, f.gradient, f.hessian, f.margin/f.unit, radius)
		// A wall that lies many radii away cannot be met.
		if wall.level = min(wall.level+1e-7, -inside); wall.level > -1e4 {
			b.walls = append(b.walls, wall)
		}
	}
	for _, x := range d.best.X {
		b.room = append(b.room, [2]float64{max(x/radius, inside), max((1-x)/radius, inside)})
	}
	step := b.minimize()
	for i, x := range d.best.X {
		// The barrier stops just short of the cube's faces.
		if to := x + radius*step[i]; to < 1e-7*radius {
			step[i] = -x
		} else if to > 1-1e-7*radius {
			step[i] = 1 - x
		} else {
			step[i] *= radius
		}
	}
	return step
}

// barrier is a small problem with quadratic constraints, which s = 0 meets strictly.
type barrier struct {
	objective quadric
	walls     []quadric    // each must stay below 0
	room      [][2]float64 // below and above 0, for each variable
}

// merit is the objective less weight × the logarithms of all clearances.
func (b *barrier) merit(s []float64, weight float64) float64 {
	var logs float64
	for _, wall := range b.walls {
		logs += math.Log(-wall.at(s))
	}
	for i, room := range b.room {
		if !(-room[0] < s[i] && s[i] < room[1]) {
			return math.NaN()
		}
		logs += math.Log((s[i] + room[0]) * (room[1] - s[i]))
	}
	return b.objective.at(s) - weight*logs
}

// minimize follows the barrier's central path by damped Newton steps.
func (b *barrier) minimize() []float64 {
	n := len(b.room)
	s, next, way, gradient, normal := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	hessian, factor := small.New(n), small.New(n)
	for weight := 0.01; weight > 1e-10; weight /= 25 {
		merit := b.merit(s, weight)
		for range 50 {
			b.objective.bend.Apply(gradient, s)
			floats.Add(gradient, b.objective.slope)
			copy(hessian.Data, b.objective.bend.Data)
			for _, wall := range b.walls {
				clearance := -wall.at(s)
				wall.bend.Apply(normal, s)
				floats.Add(normal, wall.slope)
				floats.AddScaled(gradient, weight/clearance, normal)
				floats.AddScaled(hessian.Data, weight/clearance, wall.bend.Data)
				hessian.AddOuter(weight/(clearance*clearance), normal)
			}
			for i, room := range b.room {
				below, above := s[i]+room[0], room[1]-s[i]
				gradient[i] += weight/above - weight/below
				hessian.Row(i)[i] += weight/(above*above) + weight/(below*below)
			}
			if !factorShifted(factor, hessian) {
				return s
			}
			floats.ScaleTo(way, -1, gradient)
			factor.Solve(way)
			decrease := -small.Dot(way, gradient)
			share := 1.0
			for ; share > 1e-9; share /= 3 {
				floats.AddScaledTo(next, s, share, way)
				if m := b.merit(next, weight); m <= merit-0.1*share*decrease {
					merit, s, next = m, next, s
					break
				}
			}
			if share <= 1e-9 || decrease < 0.1*weight {
				break
			}
		}
	}
	return s
}

// factorShifted factors a matrix, with its diagonal raised as far as that takes.
func factorShifted(factor, m small.Matrix) bool {
	for shift := 0.0; shift < 1e12; shift = max(10*shift, 1e-6) {
		copy(factor.Data, m.Data)
		for i := range m.N {
			factor.Row(i)[i] += shift
		}
		if factor.Cholesky() {
			return true
		}
	}
	return false
}
