// Package equation reads a model of data: definitions, and then "left = right" over columns
// and parameters. Every name that is neither defined nor a column is a parameter.
package equation

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
)

// Equation is a model for one row. The variables of its graphs are Parameters, and then Columns.
type Equation struct {
	// Parameters and Columns are those that it uses, in the order of the text.
	Parameters, Columns []string
	// Response is the text of the left side.
	Response string
	// Residual is Left - Right.
	Left, Right, Residual *graph.Graph
	// Doubts say, for people to read, where the text may not be what was meant.
	Doubts []string
}

// Scope is what names may stand for.
type Scope struct {
	// Columns are the names of those that there are, and Aliases are further names for them.
	Columns []string
	Aliases map[string]string
	// Parameters are those that were declared.
	Parameters []string
	// Sigma, unless empty, is a column that is used beside the equation.
	Sigma string
}

func (s Scope) isColumn(name string) bool {
	return slices.Contains(s.Columns, name) || s.Aliases[name] != ""
}

// Names returns the names that may be columns or parameters in a text.
func Names(text string) []string {
	if all := statements(text); all != nil {
		names := freeNames(all)
		if last := all[len(all)-1]; last[:max(last.sign(), 0)].isCall() {
			names = append(names, last[0].text)
		}
		return names
	}
	return nil
}

// Parse reads an equation. The sign may be ~, the left side y(t), and a right side alone is
// fitted to the one column that is left, or to y.
func (s Scope) Parse(text string) (*Equation, error) {
	all := statements(text)
	if all == nil {
		return nil, errors.New("it is empty: want an equation such as y = a*exp(-k*t)")
	}
	if err := s.checkWords(all); err != nil {
		return nil, err
	}
	last := all[len(all)-1]
	sign := last.sign()
	left, start := last[:max(sign, 0)], last[0].start
	if sign == len(last)-1 {
		return nil, errors.New("the equation has no right side")
	}
	names := freeNames(all)
	if left.isCall() && (s.isColumn(left[0].text) || !isFunction(left[0].text)) {
		if left = left[:1]; !s.isColumn(left[0].text) {
			left = nil
		}
	}
	e := new(Equation)
	if len(left) > 0 {
		e.Response = text[start:left[len(left)-1].end]
	} else if e.Response = s.onlyResponse(names); e.Response == "" {
		return nil, fmt.Errorf("say which column to fit, as in y = a*exp(-k*t): the columns are %s", list(s.Columns))
	}
	if len(left) <= 1 && !slices.Contains(names, e.Response) && s.isColumn(e.Response) {
		names = append([]string{e.Response}, names...)
	}
	for _, name := range s.Parameters {
		if s.isColumn(name) {
			return nil, fmt.Errorf("%s is both a column and a parameter: give the parameter another name", name)
		} else if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	// Blanks in place of the left side keep the place of a fault.
	definitions, right := text[:start], text[last[sign+1].start:last[len(last)-1].end]
	blanks := strings.Map(func(r rune) rune {
		if r == '\n' {
			return r
		}
		return ' '
	}, text[start:last[sign+1].start])
	texts := [3]string{definitions + e.Response, definitions + blanks + right, definitions + "(" + e.Response + ") - (" + right + ")"}
	if len(all) > 1 && last[0].newLine && !strings.Contains(text[all[len(all)-2].at(len(all[len(all)-2])-1).end:start], ";") {
		texts[1] = definitions + blanks + "(" + right + ")" // or a sign would continue the line above
	}
	// The first reading shows which names are used, and the second has only those.
	if err := e.read(texts, names); err != nil {
		return nil, err
	}
	for i, used := range e.Residual.UsedVariables() {
		if used && s.isColumn(names[i]) {
			e.Columns = append(e.Columns, names[i])
		} else if used {
			e.Parameters = append(e.Parameters, names[i])
		}
	}
	unused := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return slices.Contains(e.Columns, name) || slices.Contains(e.Parameters, name)
	})
	order := slices.Concat(e.Parameters, e.Columns)
	if err := e.read(texts, slices.Concat(order, unused)); err != nil {
		return nil, err
	}
	for _, g := range []**graph.Graph{&e.Left, &e.Right, &e.Residual} {
		*g = restricted(*g, order)
	}
	e.Doubts = s.doubts(e)
	return e, s.check(e)
}

func (e *Equation) read(texts [3]string, variables []string) error {
	for i, g := range []**graph.Graph{&e.Left, &e.Right, &e.Residual} {
		f, err := formula.Parse(texts[i], variables...)
		if err != nil {
			return err
		}
		*g = (*graph.Graph)(f)
	}
	return nil
}

// restricted returns a graph with only its first variables, which have these names.
func restricted(g *graph.Graph, names []string) *graph.Graph {
	b, copies := graph.NewBuilder(names), make([]graph.ID, len(g.Nodes()))
	for id := range copies {
		if copies[id] = graph.ID(id); id >= g.Dim() {
			copies[id] = b.Copy(g, graph.ID(id), func(operand graph.ID) graph.ID { return copies[operand] })
		}
	}
	return b.Graph(copies[g.Root()], nil)
}

func isFunction(name string) bool {
	_, one := formula.Parse(name+"(_)", "_")
	_, two := formula.Parse(name+"(_, _)", "_")
	return one == nil || two == nil
}

// onlyResponse returns the column that a right side alone must be meant for, or "".
func (s Scope) onlyResponse(names []string) string {
	unused := s.unused(names)
	if len(unused) == 1 {
		return unused[0]
	} else if slices.Contains(unused, "y") {
		return "y"
	}
	return ""
}

// unused returns the columns that neither the names nor Sigma stand for.
func (s Scope) unused(names []string) []string {
	return slices.DeleteFunc(slices.Clone(s.Columns), func(column string) bool {
		return column == s.Sigma || slices.ContainsFunc(names, func(name string) bool { return name == column || s.Aliases[name] == column })
	})
}

// Predictors returns the places in Columns of those that the right side uses.
func (e *Equation) Predictors() (places []int) {
	for i, used := range e.Right.UsedVariables()[len(e.Parameters):] {
		if used {
			places = append(places, i)
		}
	}
	return places
}
