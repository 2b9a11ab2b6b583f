package ampl

import "github.com/peano-opt/peano/formula"

// size is how many records a row or a defined variable has, and what it depends on.
type size struct {
	records int
	uses    []*size // defined variables
	reads   []int   // other variables
	// rounded says that a number in it is, or after markRounded one that it depends on.
	rounded bool
	// countedFor is the last row in whose size this one was counted.
	countedFor *size
}

// checkSize holds all rows together to the size of one formula. Package model makes a graph for
// each row, so a defined variable counts once in each that needs it.
func (r *reader) checkSize() {
	total := 0
	for j := range r.rows {
		own := &r.rows[j].size
		for pending := []*size{own}; len(pending) > 0 && total <= formula.MaxVertices; {
			s := pending[len(pending)-1]
			if pending = pending[:len(pending)-1]; s.countedFor != own {
				s.countedFor, total, pending = own, total+s.records, append(pending, s.uses...)
			}
		}
	}
	if total > formula.MaxVertices {
		r.fail("the problem is above the limit of %d operators and operands, with a defined variable counted in each constraint that uses it", formula.MaxVertices)
	}
}
