package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// wireHead is what every request has.
type wireHead struct {
	Op string          `json:"op"`
	ID json.RawMessage `json:"id"`
}

// wireReply is the answer to any request. Its JSON keys are a promise.
type wireReply struct {
	ID       json.RawMessage `json:"id,omitempty"`
	Error    *wireError      `json:"error,omitempty"`
	Warnings []string        `json:"warnings,omitempty"`

	MaxTrials int         `json:"max_trials,omitempty"`
	Points    []wirePoint `json:"points,omitzero"`
	Done      *bool       `json:"done,omitempty"`
	Trials    *int        `json:"trials,omitempty"`
	Best      *wireTrial  `json:"best,omitempty"`
	Front     int         `json:"front_size,omitempty"`

	Result  *report     `json:"result,omitempty"`
	EqTol   float64     `json:"eq_tol,omitempty"` // of a proof with equations
	History []wireTrial `json:"history,omitempty"`
	Fit     *fitReport  `json:"fit,omitempty"`
}

// wireNotice is a line that comes before the reply to a solve, if that asked for it.
type wireNotice struct {
	Progress wireProgress `json:"progress"`
}

type wireProgress struct {
	Trials int     `json:"trials"`
	F      *number `json:"f,omitempty"` // nil until a trial is feasible
	Front  int     `json:"front_size,omitempty"`
	// These are nil except in a proof.
	Boxes *int        `json:"boxes,omitempty"`
	Lower *lowerBound `json:"lower,omitempty"`
	Upper *upperBound `json:"upper,omitempty"`
}

type wirePoint struct {
	ID int         `json:"id"`
	X  []wireValue `json:"x"`
}

// wireOutcome is what a point gave.
type wireOutcome struct {
	F          wireNumber   `json:"f"`
	Objectives []wireNumber `json:"objectives,omitempty"`
	Printed    []wireNumber `json:"printed,omitempty"`
	Error      string       `json:"error,omitempty"`
}

// wireTrial goes out in a history, and comes in as a known trial.
type wireTrial struct {
	X map[string]wireValue `json:"x"`
	wireOutcome
	Feasible bool `json:"feasible"`
}

// wireNumber has texts for the values that JSON lacks. Its zero value is one that was left out.
// A key where null means the same has a pointer to one, which package json leaves nil.
type wireNumber struct {
	value float64
	given bool
}

func (n *wireNumber) or(absent float64) float64 {
	if n != nil && n.given {
		return n.value
	}
	return absent
}

func (n wireNumber) MarshalJSON() ([]byte, error) {
	if finite(n.value) {
		return json.Marshal(n.value)
	}
	return strconv.AppendQuote(nil, strings.ToLower(strings.TrimPrefix(fmt.Sprint(n.value), "+"))), nil
}

func (n *wireNumber) UnmarshalJSON(text []byte) (err error) {
	switch n.given = true; string(text) {
	case `"nan"`, "null": // JavaScript and jq write NaN as null
		n.value = math.NaN()
	case `"inf"`:
		n.value = math.Inf(1)
	case `"-inf"`:
		n.value = math.Inf(-1)
	default:
		if n.value, err = strconv.ParseFloat(string(text), 64); err != nil {
			return fmt.Errorf(`%.40s is no float64: want a number, "nan", "inf" or "-inf"`, text)
		}
	}
	return nil
}

func fromWire(numbers []wireNumber) (values []float64) {
	if numbers != nil {
		values = make([]float64, len(numbers))
	}
	for i, n := range numbers {
		values[i] = n.value
	}
	return values
}

func toWire(values []float64) (numbers []wireNumber) {
	for _, v := range values {
		numbers = append(numbers, wireNumber{v, true})
	}
	return numbers
}

// wireValue is the value of a variable, in either direction.
type wireValue struct{ setting }

func (v *wireValue) UnmarshalJSON(text []byte) error {
	if text[0] == '"' {
		return json.Unmarshal(text, &v.text)
	}
	x, err := strconv.ParseFloat(string(text), 64)
	if v.number = number(x); err != nil {
		return fmt.Errorf("%.40s is no value of a variable: want a number, or a category's text", text)
	}
	return nil
}

// The kinds of error. After all but a fault, nothing has changed.
const (
	kindMalformed  = "malformed"
	kindTooLong    = "too long"
	kindOutOfOrder = "out of order"
	kindRefused    = "refused"
	kindFault      = "fault"
)

type wireError struct {
	Kind    string `json:"kind"`
	Message string `json:"message"`
}

func wireErrorf(kind, format string, args ...any) *wireError {
	return &wireError{kind, fmt.Sprintf(format, args...)}
}

// malformed words an error of package json without Go's types.
func malformed(err error) *wireError {
	if strings.HasPrefix(err.Error(), "invalid character 'N' looking for beginning of value") ||
		strings.HasPrefix(err.Error(), "invalid character 'I' ") {
		return wireErrorf(kindMalformed, `%v: JSON has no NaN and no Infinity, so write "nan", "inf" or "-inf"`, err)
	}
	wrong, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return wireErrorf(kindMalformed, "%.200s", strings.Replace(err.Error(), "json: unknown field", "this request has no key", 1))
	} else if wrong.Field == "" {
		return wireErrorf(kindMalformed, "the line is a JSON %s, want an object", wrong.Value)
	}
	wanted := map[reflect.Kind]string{
		reflect.Int: "a whole number", reflect.Float64: "a number", reflect.Bool: "true or false", reflect.String: "a text",
		reflect.Slice: "a list", reflect.Map: "an object", reflect.Struct: "an object",
	}
	return wireErrorf(kindMalformed, "%s has a JSON %.40s, want %s", wrong.Field[strings.LastIndex(wrong.Field, ".")+1:], wrong.Value, wanted[wrong.Type.Kind()])
}

// decodeRequest refuses a key that the request lacks, which may be a slip.
func decodeRequest[T any](text []byte, into *T) *wireError {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return malformed(err)
	}
	return nil
}
