package ampl

import (
	"encoding/binary"
	"errors"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/formula"
)

// maxVariables is the command's limit for --var too.
const maxVariables = 100_000

// header is the first ten lines. The comments give ASL's names.
type header struct {
	// options and tolerance are the writer's, and a solution repeats them.
	options   []int
	tolerance float64

	variables, constraints, objectives, logicals int // n_var, n_con, n_obj, n_lcon
	nonlinearConstraints                         int // nlc
	functions, defined                           int // nfunc; comb + comc + como + comc1 + como1
	jacobian, gradient                           int // nzc, nzo
	wantsSuffixes                                bool
	// plain says that the header has no comments, as only JuMP writes it.
	plain bool

	// The variables that are nonlinear in both constraints and objectives come first, and those of
	// only one of them next.
	both, inConstraints, inObjectives block // nlvb, nlvbi; nlvc, nlvci; nlvo, nlvoi
	// The linear variables end with the binary ones, and then the other integers.
	binaries, integers int // nbv, niv
}

// block is a run of variables that ends with its integers.
type block struct{ end, integers int }

// hasTolerance reports whether a number follows the options.
func (h *header) hasTolerance() bool { return len(h.options) > 1 && h.options[1] == 3 }

const (
	maxOptions = 9
	// bigEndian is a value of the header's "arith".
	bigEndian  = 2
	textAdvice = "have AMPL write text, by the command: write gmodel;"
)

// readHeader leaves the scanner in the mode of the segments.
func (s *scanner) readHeader() (h header) {
	if !s.more() {
		s.err = errors.New("the file is empty")
	}
	isBinary := false
	switch s.letter() {
	case 'g', 'G':
	case 'b', 'B':
		isBinary = true
	case 'h', 'H', 'z', 'Z':
		s.fail("this is no .nl file, or it has a binary form with short operators, which is not supported: " + textAdvice)
	default:
		s.fail("this is no .nl file, which begins with a line such as g3 1 1 0")
	}
	if s.rest != "" {
		count := s.integer()
		if count > maxOptions {
			s.fail("there are %d options, above the format's limit of %d", count, maxOptions)
		}
		for ; count > 0 && s.err == nil; count-- {
			h.options = append(h.options, s.integer())
		}
	}
	if h.hasTolerance() {
		h.tolerance = s.number()
	}
	s.rest = ""

	line := s.counts(3)
	h.variables, h.constraints, h.objectives, h.logicals = line[0], line[1], line[2], line[5]
	if h.variables == 0 {
		s.fail("there are no variables")
	}
	s.limit("variables", h.variables, maxVariables)
	s.limit("constraints", max(h.constraints, h.logicals, h.constraints+h.logicals), peano.MaxConstraints)
	s.limit("objectives", h.objectives, peano.MaxConstraints)
	if line = s.counts(2); line[2] > 0 || line[3] > 0 {
		s.fail(noComplementarity)
	}
	h.nonlinearConstraints = line[0]
	s.counts(2) // the rows of a network are written as any others
	line = s.counts(3)
	h.inConstraints.end, h.inObjectives.end, h.both.end = line[0], line[1], line[2]
	line = s.counts(2)
	arithmetic := line[2]
	h.functions, h.wantsSuffixes = line[1], line[3]&1 != 0
	line = s.counts(5)
	h.binaries, h.integers, h.both.integers, h.inConstraints.integers, h.inObjectives.integers = line[0], line[1], line[2], line[3], line[4]
	line = s.counts(2)
	h.jacobian, h.gradient = line[0], line[1]
	s.counts(2) // the lengths of names
	for _, count := range s.counts(5) {
		h.defined += count
		s.limit("defined variables", max(count, h.defined), formula.MaxVertices)
	}

	if h.plain = !s.commented; isBinary {
		if s.order = binary.LittleEndian; arithmetic == bigEndian {
			s.order = binary.BigEndian
		} else if arithmetic > bigEndian {
			s.fail("the binary numbers are not IEEE's: " + textAdvice)
		}
	}
	return h
}

// counts reads a line of the header. Old writers leave out the later numbers, and new ones may add some.
func (s *scanner) counts(least int) (line [6]int) {
	s.record()
	for i := 0; i < len(line) && (i < least || s.rest != ""); i++ {
		if line[i] = s.integer(); line[i] < 0 {
			s.fail("a count is %d", line[i])
		}
	}
	s.rest = ""
	return line
}

func (s *scanner) limit(things string, count, most int) {
	if count > most {
		s.fail("there are %d %s, above the limit of %d", count, things, most)
	}
}

// blocks returns those of all variables in order, or nil if the counts do not fit together.
//
// The header gives the place at which each nonlinear block ends. JuMP gives there the number of
// variables in the nonlinear constraints, and of those in the objective, so that its third block
// ends later. Its files are known by a header without comments, whose counts are those numbers.
func (h *header) blocks(inConstraints, inObjective map[string]bool) []block {
	second, third := h.inObjectives, h.inConstraints
	if second.end > third.end {
		second, third = third, second
	}
	both := 0
	for name := range inObjective {
		if inConstraints[name] {
			both++
		}
	}
	if h.plain && both == h.both.end && len(inConstraints) == h.inConstraints.end && len(inObjective) == h.inObjectives.end {
		third.end += second.end - both
	}
	all, start := []block{h.both, second, third, {h.variables - h.integers, h.binaries}, {h.variables, h.integers}}, 0
	for _, b := range all {
		if b.integers > b.end-start {
			return nil
		}
		start = b.end
	}
	return all
}
