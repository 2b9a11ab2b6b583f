package characteristic

import "math"

// MaxConstraints is the most constraints that a search can tell apart.
const MaxConstraints = 250

// The numbers of an index, besides those of constraints.
const (
	feasible  = MaxConstraints
	unclaimed = -1 // no trial has had a value yet
)

// index is one function of Strongin and Markin's scheme: a constraint, known where
// it is the first to be violated, or the objective, known where none is. Each has its
// own estimate and its own queue. Without constraints there is only one.
type index struct {
	*Search
	number      int
	slot        uint8
	queue       queue
	slopes      maximum
	steepest    float64 // H^k
	scale       float64 // 0 until two neighbours differ
	best, worst float64 // the latter stands in for failed trials
}

// end is a trial. Its value is NaN if it failed, and at 0 and 1.
type end struct {
	z     float64
	index uint8
}

func (s *Search) addIndex(number int) *index {
	c := &index{Search: s, number: number, slot: uint8(len(s.indices)), best: math.Inf(1), worst: math.Inf(-1)}
	c.slopes = maximum{spans: &s.spans, of: func(t *span) float64 { return c.own(t, t.slope()) }}
	c.queue.search = c
	c.queue.reset()
	s.indices = append(s.indices, c)
	return c
}

func (s *Search) indexOf(number int) *index {
	for _, c := range s.indices {
		if c.number == number || c.number == unclaimed {
			c.number = number
			return c
		}
	}
	for id := s.ends.Len(); id < s.spans.Len(); id++ {
		_, start := s.ends.Add()
		start.z = s.spans.At(id).za
	}
	return s.addIndex(number)
}

// endsOf returns the trials at the ends of a span.
func (s *Search) endsOf(id int32, t *span) (from, to end) {
	switch {
	case len(s.indices) == 1:
		return end{z: t.za}, end{z: t.zb}
	case t.next == none:
		return *s.ends.At(id), end{z: math.NaN()}
	}
	return *s.ends.At(id), *s.ends.At(t.next)
}

// own returns the slope of a span of this index, and else 0.
func (c *index) own(t *span, slope float64) float64 {
	if t.index != c.slot {
		return 0
	}
	return slope
}

func (c *index) setScale(scale float64) {
	if scale == c.scale {
		return
	}
	// Characteristics at scale 0 are in other units, and bound no others.
	otherUnits := scale == 0 || c.scale == 0
	if c.scale = scale; otherUnits {
		c.queue.reset()
	}
	c.queue.loose = true
}

// choose returns the open span with the highest characteristic, and its index.
func (s *Search) choose() (chosen *index, id int32, found bool) {
	if len(s.indices) == 1 {
		id, found = s.indices[0].queue.first()
		return s.indices[0], id, found
	}
	var highest float64
	for _, c := range s.indices {
		if first, ok := c.queue.first(); ok {
			if r := c.compared(s.spans.At(first)); !found || r > highest {
				chosen, id, found, highest = c, first, true, r
			}
		}
	}
	return chosen, id, found
}

// compared returns R on the scale that all indices share: in units of M, and from
// the value to aim at. For the highest index so far that is its best. For the others
// it is a small reserve below 0, or trials would gather all along their boundaries.
func (c *index) compared(t *span) float64 {
	const reserve = 0.005
	r := c.characteristic(t, c.scale)
	if c.scale == 0 {
		return r
	}
	aim := c.best
	for _, other := range c.indices {
		if other.number > c.number {
			aim = -reserve * c.steepest
		}
	}
	return (r + 4*aim) / (c.settings.R * c.steepest)
}
