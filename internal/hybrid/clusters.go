package hybrid

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/descent"
	"github.com/peano-opt/peano/internal/numeric/linalg"
)

// A descent leaves a cluster of trials around its best. The cluster's core, the distance
// to the Nth nearest of them, tells how far it had come. The cost of a resume changes
// little with any of these numbers.
const (
	coreRadius    = 0.7  // the descent's radius, in cores
	convergedCore = 3e-4 // one that ended with a smaller core had converged
	lowestWithin  = 1.2  // cores, in which no trial may be lower than its best
	trailPerPair  = 2    // trials to recall for each pair of variables, to learn the Hessian
	trialsPerAxis = 10   // about what a descent pays for each variable
)

// rebuild finds the descents that made the given trials, of so many earlier ones in all.
func (d *descents) rebuild(local []int32, earlier int32) {
	var ends []int32
	for _, id := range local {
		if end := d.nodes.At(d.leaf(0, d.x(id))).first; d.better(end, none) && !d.reached(end) {
			ends = append(ends, end)
		}
	}
	slices.SortFunc(ends, func(a, b int32) int { return cmp.Or(d.byRank(a, b), cmp.Compare(a, b)) })
	for _, id := range slices.Compact(ends) {
		d.restore(id, earlier)
	}
}

// restore adds the descent whose best is the given trial, if there was one.
func (d *descents) restore(id, earlier int32) {
	near, spacing := d.cluster(id)
	if len(near) == 0 {
		return
	}
	core, newest := math.Sqrt(near[min(d.dim, len(near))-1].square), id
	for _, n := range near {
		if math.Sqrt(n.square) > lowestWithin*core {
			break
		} else if d.better(n.trial, id) {
			return
		}
		if n.trial < earlier {
			newest = max(newest, n.trial)
		}
	}
	underWay := int(earlier-newest) <= 2*d.dim+2
	if d.at(id).noStart = underWay || core < spacing; !d.at(id).noStart {
		d.starts.consider(id) // it stands alone, as a point of a design does
		return
	}
	radius := min(max(coreRadius*core, narrowestStart), widestStart)
	converged := core < restTolerance || !underWay && core < convergedCore
	if converged {
		radius = min(radius, restTolerance)
	}

	r := d.newRun(start{trial: id, radius: radius})
	near = near[:min(len(near), (trailPerPair*d.dim+trialsPerAxis)*d.dim)]
	slices.SortFunc(near, func(a, b nearby) int { return cmp.Compare(a.trial, b.trial) })
	var trail []descent.Point
	for _, n := range near {
		if r.holds(d.place(n.trial)) {
			trail = append(trail, r.point(n.trial))
		}
	}
	goesOn := underWay || id == d.best
	if goesOn {
		r.begin(radius, nil)
		r.trail = trail
	} else {
		r.begin(radius, trail)
	}
	if goesOn && !converged {
		d.active = append(d.active, r)
	} else if !d.rejoins(r) {
		d.rest(r, min(len(trail), trialsPerAxis*d.dim))
	}
}

// cluster returns the other trials of the leaves around a trial, from the nearest, and
// the distance to the best of the Nth nearest leaf.
func (c *cells) cluster(id int32) (near []nearby, spacing float64) {
	leaves := c.nearest(nil, c.x(id), nearLeaves(c.axes))
	for _, n := range leaves {
		for other := n.trial; other != none; other = c.at(other).next {
			if other != id {
				near = append(near, nearby{other, linalg.SquaredDistance(c.x(id), c.x(other))})
			}
		}
	}
	slices.SortFunc(near, nearer)
	if len(leaves) <= c.axes {
		return near, math.Inf(1)
	}
	return near, math.Sqrt(leaves[c.axes].square)
}

// reached reports whether a descent has the trial as its best.
func (d *descents) reached(id int32) bool {
	at := func(r *run) bool { return r.best == id }
	return slices.ContainsFunc(d.active, at) || slices.ContainsFunc(d.rested, at)
}
