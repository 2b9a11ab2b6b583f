package model

import (
	"fmt"
	"math"

	"github.com/peano-opt/peano"
)

// solver is a column of the table of support.
type solver int

const (
	searchWhole solver = iota
	searchParts
	searchCluster
	prover
	// strongin is no solver by itself, but the method of a search.
	strongin
)

// row says which solvers lack a feature, and why. A reason is as conflict takes it.
type row struct {
	feature Feature
	asked   bool
	lacking reasons
}

type reasons map[solver]string

// poorly is the reason of a solver that takes a feature only in more than peano.MaxDim
// variables, where the parts gain more than the feature loses.
const poorly = "poorly"

// support is the table from which both the choice of solver and the refusals come. A
// feature with no row, such as maximizing, goes with every solver. Of several refusals,
// the first row's is given.
func support(m *Model, s *Settings) []row {
	const (
		boxes     = "a proof looks at boxes, not trials"
		opaque    = "only a formula comes apart"
		program   = "{Settings.Certify} needs {Objective.Formula}: only a formula can be proved, not a program, so it cannot go with "
		function  = "only a formula can be proved, not a Go function"
		realParts = "the parts are searched over real numbers"
		realProof = "a proof covers every real point of the box"
		remote    = "the workers have their own function"
	)
	free, limit := m.free(), mostVariables(s)
	tooMany := fmt.Sprintf("%d free variables, %s", free, aboveLimit(s))
	noTrials := fmt.Sprintf(" cannot go with a search in parts, which has no trials of the whole formula; and with over %d variables there is no other search", limit)
	return []row{
		{featureObjectives, m.several(), reasons{
			searchParts: "the parts are those of one formula",
			prover:      "a proof bounds one objective; prove each by itself",
			strongin:    "Strongin's search has one objective; use the default method",
		}},
		{featureFormula, m.hasObjective(func(o Objective) bool { return o.Formula != "" }), reasons{searchCluster: "{Objective.Formula} cannot go with {Settings.Cluster}: the function is a formula or a program"}},
		{featureFunc, m.hasObjective(func(o Objective) bool { return o.Func != nil }), reasons{searchParts: opaque, searchCluster: remote, prover: function}},
		{featureFuncContext, m.hasObjective(func(o Objective) bool { return o.FuncContext != nil }), reasons{searchParts: opaque, searchCluster: remote, prover: function}},
		{featureConstraints, len(m.Constraints) > 0, reasons{
			searchParts:   "a constraint may tie the parts together",
			searchCluster: "workers get numbers only; have the program print it, with {Program.Constraints}",
			prover:        "a proof covers the whole box, without constraints",
		}},
		{featureCluster, s.Cluster != nil, reasons{prover: program + "{Settings.Cluster}"}},
		{featureCommand, m.program().Command != "", reasons{searchParts: opaque, prover: program + "{Program.Command}"}},
		{featureTrialTimeout, m.program().Timeout != 0, reasons{searchCluster: "give it to peano worker"}},
		{featureRead, len(m.program().Read) > 0, reasons{searchCluster: "give it to peano worker"}},
		{featureInteger, m.has(func(v Variable) bool { return v.Integer }), reasons{searchParts: realParts, prover: realProof}},
		{featureStep, m.has(func(v Variable) bool { return v.Step != 0 }), reasons{searchParts: realParts, prover: realProof}},
		{featureValues, m.has(func(v Variable) bool { return v.Values != nil }), reasons{searchParts: realParts, prover: realProof}},
		{featureCategories, m.has(func(v Variable) bool { return v.Categories != nil }), reasons{
			searchParts: realParts,
			prover:      realProof,
			strongin:    "Strongin's search takes near values for alike, and categories have no order; use the default method",
		}},
		{featureUnbounded, m.has(func(v Variable) bool { return math.IsInf(v.Lower, -1) || math.IsInf(v.Upper, 1) }), reasons{
			searchParts: "the parts are searched in a finite box",
			prover:      "a proof covers a finite box",
			strongin:    "Strongin's search needs a finite box; use the default method",
		}},
		{featureLog, m.has(func(v Variable) bool { return v.Log }), reasons{searchParts: "the parts are searched on a linear scale"}},
		{featureNoisy, s.Noisy, reasons{
			searchParts: "the parts' values are taken as exact",
			prover:      "a proof takes the formula as exact",
			strongin:    "Strongin's search takes every value as exact; use the default method",
		}},
		{featureNoSeparate, s.NoSeparate, reasons{searchParts: "it asks for a search of the whole"}},
		// A search in parts can look at the target only after each round.
		{featureTarget, s.Target != nil, reasons{searchParts: poorly, prover: boxes}},
		{featureGuesses, len(s.Guesses) > 0, reasons{prover: boxes}},
		{featureKnown, len(s.Known) > 0, reasons{searchParts: "{Settings.Known}" + noTrials, prover: boxes}},
		{featurePatience, s.Patience > 0, reasons{searchParts: "the parts gain at different times", prover: boxes}},
		{featureAsync, s.Async, reasons{prover: boxes}},
		{featureJournal, s.Journal != "", reasons{searchParts: "{Settings.Journal}" + noTrials, prover: boxes}},
		{featureMethod, s.Method != nil, reasons{prover: boxes}},
		{featureHistory, s.History, reasons{searchParts: "{Settings.History}" + noTrials, prover: boxes}},
		{featureVariables, free > limit, reasons{searchWhole: "there are " + tooMany, searchCluster: "{Settings.Cluster} cannot go with " + tooMany}},
	}
}

// mostVariables is the limit on the free variables of one search, of the whole or of a part.
func mostVariables(s *Settings) int {
	if s.Method != nil {
		return peano.MaxDim
	}
	return peano.MaxVariables
}

func aboveLimit(s *Settings) string {
	if s.Method != nil {
		return fmt.Sprintf("above the limit of %d for Strongin's search: pin some by equal bounds, or use the default method", mostVariables(s))
	}
	return fmt.Sprintf("above the limit of %d: pin some by equal bounds, or split the problem", mostVariables(s))
}

// objection returns the first feature that a solver lacks, and why; or else one that it
// takes poorly; or else no reason.
func objection(table []row, by solver) (feature Feature, reason string) {
	for _, r := range table {
		switch why := r.lacking[by]; {
		case !r.asked || why == "":
		case why != poorly:
			return r.feature, why
		default:
			feature, reason = r.feature, why
		}
	}
	return feature, reason
}

// demanded returns the solver that the settings name, if they do, and its refusal.
func demanded(m *Model, s *Settings) (by solver, ok bool, err error) {
	var asking Feature
	switch {
	case s.Certify != nil:
		by, asking = prover, featureCertify
	case s.Cluster != nil:
		by, asking = searchCluster, featureCluster
	default:
		return 0, false, nil
	}
	if feature, reason := objection(support(m, s), by); reason != "" {
		err = conflict(asking, feature, reason)
	}
	return by, true, err
}

// checkMethod refuses a feature that Settings.Method lacks.
func checkMethod(m *Model, s *Settings) error {
	if feature, reason := objection(support(m, s), strongin); s.Method != nil && reason != "" {
		return conflict(featureMethod, feature, reason)
	}
	return nil
}

// choose returns the solver that the settings name, or else the first of a search in
// parts and a search of the whole that takes all features.
func (p *problem) choose(m *Model, s *Settings) (solver, error) {
	if by, ok, err := demanded(m, s); ok {
		return by, err
	}
	table := support(m, s)
	feature, noParts := objection(table, searchParts)
	other, noWhole := objection(table, searchWhole)
	switch {
	case noParts == "", noParts == poorly && m.free() > peano.MaxDim:
		return searchParts, nil
	case noWhole == "":
		return searchWhole, nil
	}
	// To blame the feature would mislead, if the parts are too large without it too.
	if largest := p.largestPart(); largest > mostVariables(s) {
		return 0, fieldError(featureVariables, -1, "%d variables do not come apart, %s", largest, aboveLimit(s))
	}
	refusal := conflict(feature, other, noParts)
	if !isMessage(noParts) {
		refusal.message = fmt.Sprintf("%s. A search in parts takes more, but cannot go with {%s}: %s", noWhole, feature, noParts)
	}
	return 0, refusal
}
