package ampl

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Solution is what a .sol file tells.
type Solution struct {
	// Message has lines for people to read.
	Message []string
	// Code is AMPL's solve_result_num.
	Code int
	// X has a value for each variable, or none.
	X []float64
	// Objective is the number, from 0, of the one that was solved for.
	Objective int
	// Bound, unless nil, is a value that no point beats. It becomes the objective's suffix bestbound.
	Bound *float64
}

// WriteSolution writes a .sol file as text, and without duals.
func (p *Problem) WriteSolution(to io.Writer, s Solution) error {
	w, h := bufio.NewWriter(to), &p.header
	for _, line := range s.Message {
		fmt.Fprintln(w, ascii(line))
	}
	fmt.Fprintln(w)
	if count := len(h.options); count > 0 {
		if h.hasTolerance() {
			count += 2 // which is how a reader knows of it
		}
		fmt.Fprintf(w, "Options\n%d\n", count)
		for _, option := range h.options {
			fmt.Fprintln(w, option)
		}
		fmt.Fprintf(w, "%d\n0\n%d\n%d\n", h.constraints, h.variables, len(s.X))
		if h.hasTolerance() {
			fmt.Fprintln(w, h.tolerance)
		}
	}
	for _, x := range s.X {
		fmt.Fprintln(w, x+0)
	}
	fmt.Fprintln(w, "objno", s.Objective, s.Code)
	if s.Bound != nil && !math.IsInf(*s.Bound, 0) && h.wantsSuffixes && p.HasObjective() {
		const name, realOfObjective = "bestbound", 6
		fmt.Fprintf(w, "suffix %d 1 %d 0 0\n%s\n%d %v\n", realOfObjective, len(name)+1, name, s.Objective, *s.Bound)
	}
	return w.Flush()
}

var plainSigns = strings.NewReplacer("≥", ">=", "≤", "<=", "≠", "!=", "−", "-", "…", "...")

// ascii makes a line that reads the same in every encoding: Pyomo takes that of its system.
func ascii(line string) string {
	var text strings.Builder
	for _, r := range plainSigns.Replace(line) {
		if r <= unicode.MaxASCII && unicode.IsPrint(r) {
			text.WriteRune(r)
		} else {
			text.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return text.String()
}
