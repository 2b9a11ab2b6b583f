package cluster

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/peano-opt/peano"
)

// docs/cluster.md describes the messages.
const (
	version    = 1
	maxMessage = 1 << 20
)

// message is a trial, or with F an answer to one.
type message struct {
	Version    int       `json:"v"`
	Problem    uint32    `json:"problem"`
	Epoch      uint32    `json:"epoch"` // tells a resumed coordinator's trials from its forerunner's
	ID         int       `json:"id"`
	X          []float64 `json:"x"`
	F          *number   `json:"f,omitempty"`
	Objectives vector    `json:"objectives,omitempty"`
	G          []number  `json:"g,omitempty"`
	Failure    int       `json:"failure,omitempty"`
}

// failures has the causes that an answer can give. The details stay with the worker.
var failures = []error{
	objectiveFailed: errors.New("the objective failed: its worker has the details"),
	workersDied:     errors.New("every worker that took this trial died"),
}

const (
	objectiveFailed = 1 + iota
	workersDied
)

// number is a float64 that JSON can hold even if it is NaN or infinite: as a string.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	text := strconv.FormatFloat(float64(n), 'g', -1, 64)
	if !(math.Abs(float64(n)) <= math.MaxFloat64) {
		text = strconv.Quote(text)
	}
	return []byte(text), nil
}

func (n *number) UnmarshalJSON(data []byte) error {
	text := string(data)
	if text == `"NaN"` || text == `"+Inf"` || text == `"-Inf"` {
		text = text[1 : len(text)-1]
	}
	x, err := strconv.ParseFloat(text, 64)
	*n = number(x)
	return err
}

// vector is numbers that may be infinite.
type vector []float64

func (v vector) MarshalJSON() ([]byte, error) {
	numbers := make([]number, len(v))
	for i, x := range v {
		numbers[i] = number(x)
	}
	return json.Marshal(numbers)
}

func (v *vector) UnmarshalJSON(data []byte) error {
	var numbers []number
	err := json.Unmarshal(data, &numbers)
	for _, x := range numbers {
		*v = append(*v, float64(x))
	}
	return err
}

func encode[T message | status | advice | charter](value T) []byte {
	data, _ := json.Marshal(value) // its points are finite
	return data
}

// decode returns errors that quote nothing of the message, which anyone may have sent.
func decode(data []byte) (m message, err error) {
	switch {
	case len(data) > maxMessage:
		return m, fmt.Errorf("it has %d bytes, above the limit of %d", len(data), maxMessage)
	case json.Unmarshal(data, &m) != nil:
		return m, errors.New("it is malformed")
	case m.Version != version:
		return m, fmt.Errorf("it has version %d, and this release reads %d", m.Version, version)
	case m.Failure < 0 || m.Failure >= len(failures) || len(m.G) > peano.MaxConstraints || len(m.Objectives) > peano.MaxObjectives:
		return m, errors.New("it is malformed")
	}
	return m, nil
}

func (m message) answered(t peano.Trial) message {
	m.F, m.G, m.Objectives = new(number(t.F)), nil, nil
	if t.Err != nil || len(t.Constraints) > peano.MaxConstraints {
		m.Failure = objectiveFailed
		return m
	}
	m.Objectives = t.Objectives
	for _, g := range t.Constraints {
		m.G = append(m.G, number(g))
	}
	return m
}

func (m message) trial() peano.Trial {
	t := peano.Trial{F: float64(*m.F), Err: failures[m.Failure], Objectives: m.Objectives}
	for _, g := range m.G {
		t.Constraints = append(t.Constraints, float64(g))
	}
	return t
}

// status goes from a worker straight to the coordinator, and is not stored.
type status struct {
	Version int    `json:"v"`
	Problem uint32 `json:"problem"`
	Worker  uint32 `json:"worker"`
	// Held counts the failed trials that it has not answered, and Failures those before
	// its first success.
	Held     int  `json:"held,omitempty"`
	Failures int  `json:"failures,omitempty"`
	Running  bool `json:"running,omitempty"`
	Idle     bool `json:"idle,omitempty"`   // the queue is empty
	Broken   bool `json:"broken,omitempty"` // and so it leaves
	// Trial is one that it hands back, or an answer for which the stream has no room.
	Trial json.RawMessage `json:"trial,omitempty"`
}

// advice is the reply to a status: a point to recheck, or else the step to take.
type advice struct {
	Good []float64 `json:"good,omitempty"`
	Step int       `json:"step,omitempty"`
}

const (
	stepWait     = iota // and ask again
	stepContinue        // with another trial
	stepAnswer          // with the failures
)
