package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
)

// mostNamed unused variables are named; the rest are counted.
const mostNamed = 5

// warnOfUnused names the variables that no formula has, if only formulas could.
func (p *problem) warnOfUnused(m *Model, warn func(error)) {
	if p.formulas == nil || slices.ContainsFunc(p.sideFormulas, func(s side) bool { return s.formula == nil }) {
		return
	}
	var unused []string
	for i, used := range p.mentioned {
		if !used {
			unused = append(unused, m.Variables[i].Name)
		}
	}
	if len(unused) > mostNamed {
		unused = append(unused[:mostNamed], fmt.Sprintf("or %d more", len(unused)-mostNamed))
	}
	if unused != nil {
		warn(fieldError(featureVariables, -1, "nothing uses %s, so any value there is as good", strings.Join(unused, ", ")))
	}
}

// mention notes the variables that a formula has.
func (p *problem) mention(f *formula.Formula) {
	if p.mentioned == nil {
		p.mentioned = make([]bool, len(p.domains))
	}
	for i, used := range (*graph.Graph)(f).UsedVariables() {
		p.mentioned[i] = p.mentioned[i] || used
	}
}
