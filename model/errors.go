package model

import (
	"fmt"
	"regexp"
	"strings"
)

// Feature is something that a caller can ask for. Its value is the field that asks for
// it, such as "Settings.Journal" or "Variable.Integer".
type Feature string

const (
	featureVariables    Feature = "Model.Variables"
	featureObjectives   Feature = "Model.Objectives"
	featureConstraints  Feature = "Model.Constraints"
	featureInteger      Feature = "Variable.Integer"
	featureLog          Feature = "Variable.Log"
	featureStep         Feature = "Variable.Step"
	featureValues       Feature = "Variable.Values"
	featureCategories   Feature = "Variable.Categories"
	featureUnbounded    Feature = "Variable.Upper"
	featureEqTol        Feature = "Model.EqTol"
	featureData         Feature = "Model.Data"
	featureLimits       Feature = "Program.Limits"
	featureRead         Feature = "Program.Read"
	featurePatience     Feature = "Settings.Patience"
	featureKnown        Feature = "Settings.Known"
	featureFormula      Feature = "Objective.Formula"
	featureFunc         Feature = "Objective.Func"
	featureFuncContext  Feature = "Objective.FuncContext"
	featureGrad         Feature = "Objective.Grad"
	featureCommand      Feature = "Program.Command"
	featurePrinted      Feature = "Program.Constraints"
	featureTrialTimeout Feature = "Program.Timeout"
	featureTarget       Feature = "Settings.Target"
	featureGuesses      Feature = "Settings.Guesses"
	featureAsync        Feature = "Settings.Async"
	featureNoisy        Feature = "Settings.Noisy"
	featureJournal      Feature = "Settings.Journal"
	featureMethod       Feature = "Settings.Method"
	featureHistory      Feature = "Settings.History"
	featureNoSeparate   Feature = "Settings.NoSeparate"
	featureTimeout      Feature = "Settings.Timeout"
	featureCertify      Feature = "Settings.Certify"
	featureCluster      Feature = "Settings.Cluster"
)

// ConflictError is the refusal of two features that no solver takes together.
type ConflictError struct {
	// Features are the two. "Model.Variables" stands for their number, and "Variable.Upper"
	// for an infinite bound on either side.
	Features [2]Feature
	message  string // with each feature in braces
}

// conflict takes a reason, or a whole message if that begins with a feature in braces.
func conflict(a, b Feature, reason string) *ConflictError {
	if !isMessage(reason) {
		reason = fmt.Sprintf("{%s} cannot go with {%s}: %s", a, b, reason)
	}
	return &ConflictError{[2]Feature{a, b}, reason}
}

func isMessage(reason string) bool { return strings.HasPrefix(reason, "{") }

var inBraces = regexp.MustCompile(`\{\w+\.\w+\}`)

// Message words the refusal for a front end, which has its own names for the features.
func (e *ConflictError) Message(name func(Feature) string) string {
	return inBraces.ReplaceAllStringFunc(e.message, func(text string) string { return name(Feature(strings.Trim(text, "{}"))) })
}

// Error words the refusal in fields.
func (e *ConflictError) Error() string {
	return "model: " + e.Message(func(f Feature) string { return string(f) })
}

// FieldError is a bad value in one field.
type FieldError struct {
	// Field is the one at fault, and Index the item if it is a list, or else -1.
	Field Feature
	Index int
	// Err is the cause. For a formula it may be a *formula.SyntaxError.
	Err error
}

func fieldError(field Feature, index int, format string, args ...any) error {
	return &FieldError{field, index, fmt.Errorf(format, args...)}
}

// Error returns the field and the cause.
func (e *FieldError) Error() string {
	if e.Index < 0 {
		return fmt.Sprintf("model: %s: %v", e.Field, e.Err)
	}
	return fmt.Sprintf("model: %s[%d]: %v", e.Field, e.Index, e.Err)
}

// Unwrap returns the cause.
func (e *FieldError) Unwrap() error { return e.Err }
