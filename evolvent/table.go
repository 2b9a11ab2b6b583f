package evolvent

import "sync"

// maxTableDim bounds a table at 8·256 strides.
const maxTableDim = 8

// table walks a small curve several digits at a time. It keeps all the cell's
// coordinates in one word, a lane of 64/dim bits for each, with axis 0 lowest.
type table struct {
	digits  uint // in one stride
	lane    uint
	strides []stride // by the frame's axis, then by the digits
}

// stride is the effect of a run of digits in a frame with no reflection.
type stride struct {
	corners uint64 // each lane has one bit for each digit
	mirror  uint64 // the same bits, all set in the lanes that get reflected
	next    uint32 // where the strides of the following frame start
}

var tables [maxTableDim + 1]struct {
	once sync.Once
	table
}

// tableFor returns nil if the cell's coordinates do not fit the lanes.
func tableFor(dim, density uint) *table {
	if dim > maxTableDim {
		return nil
	}
	shared := &tables[dim]
	shared.once.Do(func() { shared.table = newTable(dim) })
	if shared.steps(density)*shared.digits > shared.lane {
		return nil
	}
	return &shared.table
}

func newTable(dim uint) table {
	t := table{digits: maxTableDim / dim, lane: 64 / dim}
	width := t.digits * dim
	spread := func(mask uint32) (lanes uint64) {
		for i := range dim {
			lanes |= uint64(mask>>(dim-1-i)&1) << (i * t.lane)
		}
		return lanes
	}
	for axis := range dim {
		for run := range uint32(1) << width {
			var corners uint64
			f := frame{dim: dim, axis: axis}
			for i := range t.digits {
				digit := run >> (width - (i+1)*dim) & f.lastDigit()
				corners = corners<<1 | spread(f.corner(digit))
				f = f.enter(digit)
			}
			t.strides = append(t.strides, stride{corners, spread(f.mirror) * (1<<t.digits - 1), uint32(f.axis << width)})
		}
	}
	return t
}

func (t *table) steps(density uint) uint {
	return uint(uint32(density+t.digits-1) / uint32(t.digits))
}

// locate is Curve.locate for the position whose high word is p. It walks to p's
// cell and to the next at once, which lets the processor overlap the two.
func (t *table) locate(y []float64, p uint64, c *Curve, along float64) {
	// The masks on shift counts spare the compiler its test for 64 or more.
	digits, width := t.digits&63, t.digits*c.dim&63
	q := p + 1<<((64-c.dim*c.density)&63)
	var here, hereMirror, there, thereMirror uint64
	var hereAt, thereAt uint32
	walked := uint(0)
	for ; walked < c.density; walked += digits {
		a := &t.strides[hereAt+uint32(p>>((64-width)&63))]
		b := &t.strides[thereAt+uint32(q>>((64-width)&63))]
		p, here, hereMirror, hereAt = p<<width, here<<digits|(a.corners^hereMirror), hereMirror^a.mirror, a.next
		q, there, thereMirror, thereAt = q<<width, there<<digits|(b.corners^thereMirror), thereMirror^b.mirror, b.next
	}
	// The last stride may go deeper than the curve.
	excess, mask := (walked-c.density)&63, uint64(1)<<(c.density&63)-1
	here, there = here>>excess, there>>excess
	for i := range y {
		from, to := int64(here&mask), int64(there&mask)
		y[i] = (float64(from)+0.5+along*float64(to-from))*c.side - 0.5
		here, there = here>>(t.lane&63), there>>(t.lane&63)
	}
}
