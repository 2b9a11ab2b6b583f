package cluster

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/sides"
)

// versionLimits marks a charter with limits, categories or several objectives, which a worker of the first
// version would pass over.
const versionLimits = 2

// charter is what a run's stream says of the run, in its metadata.
type charter struct {
	Version    int      `json:"v"`
	Problem    uint32   `json:"problem"`
	Epoch      uint32   `json:"epoch"`
	Lower      vector   `json:"lower"`
	Upper      vector   `json:"upper"`
	Objectives int      `json:"objectives,omitempty"` // 0 for one
	Limits     []vector `json:"limits,omitempty"`     // each with both ends, and an equation's tolerance
	// Categories has a checksum of each category's texts, by its variable's name.
	Categories  map[string]uint32 `json:"categories,omitempty"`
	Variables   []string          `json:"variables,omitempty"`
	Constraints int               `json:"constraints"`
	Lease       time.Duration     `json:"lease"`
	Attempts    int               `json:"attempts"`
	Advises     bool              `json:"advises,omitempty"` // the coordinator replies to a status
}

// largestMessage bounds the bytes of any message of the run, with its headers.
func (c charter) largestMessage() int {
	const frame, perNumber = 256, len("-1.2345678901234567e-308,") + 1
	return frame + perNumber*(len(c.Lower)+1+c.Constraints+len(c.Limits)+c.Objectives)
}

const charterKey = "peano"

func (c charter) metadata() map[string]string {
	return map[string]string{charterKey: string(encode(c))}
}

func readCharter(metadata map[string]string) (c charter, err error) {
	if json.Unmarshal([]byte(metadata[charterKey]), &c) != nil || c.Version != version && c.Version != versionLimits || c.check() != nil {
		return c, fatal{errors.New("the server has a stream of this run's name that this release did not make: choose another name")}
	}
	return c, nil
}

func (c charter) check() error {
	switch {
	case c.Lease < 100*time.Millisecond:
		return fmt.Errorf("the lease is %v, want at least 100ms", c.Lease)
	case c.Attempts < 1:
		return fmt.Errorf("Options.Attempts is %d, want 0 or more", c.Attempts)
	case c.Constraints < 0 || c.Constraints > peano.MaxConstraints:
		return fmt.Errorf("Options.Constraints is %d, want 0 to %d", c.Constraints, peano.MaxConstraints)
	case c.Objectives < 0 || c.Objectives > peano.MaxObjectives:
		return fmt.Errorf("there are %d objectives, above the limit of %d", c.Objectives, peano.MaxObjectives)
	case slices.ContainsFunc(c.Limits, func(ends vector) bool { return len(ends) != 2 }):
		return errors.New("a limit has not two ends")
	case len(c.Lower) != len(c.Upper) || c.Variables != nil && len(c.Variables) != len(c.Lower):
		return fmt.Errorf("Options.Variables has %d names, want %d or nil", len(c.Variables), len(c.Lower))
	}
	return nil
}

func newCharter(p peano.Problem, o Options) charter {
	c := charter{
		Version: version, Epoch: rand.Uint32(), Lower: p.Lower, Upper: p.Upper, Variables: o.Variables, Constraints: o.Constraints,
		Lease: cmp.Or(o.Lease, 30*time.Second), Attempts: cmp.Or(o.Attempts, 3), Advises: true, Objectives: len(p.Senses), Categories: map[string]uint32{},
	}
	for _, l := range p.Limits {
		r := sides.Range(l).Widened(cmp.Or(p.EqTol, peano.DefaultEqTol))
		c.Limits = append(c.Limits, vector{r.Lower, r.Upper})
	}
	for name, texts := range o.Categories {
		c.Categories[name] = checksum(texts)
	}
	problem := fmt.Append(nil, p.Name, p.Lower, p.Upper, p.Integer, o.Variables, o.Constraints)
	if len(c.Limits)+len(c.Categories)+c.Objectives > 0 {
		c.Version, problem = versionLimits, fmt.Append(problem, c.Limits, c.Categories, p.Senses)
	}
	c.Problem = crc32.ChecksumIEEE(problem)
	return c
}

func checksum(texts []string) uint32 { return crc32.ChecksumIEEE(fmt.Appendf(nil, "%q", texts)) }

func (c charter) limits() (limits []peano.Limit) {
	for _, ends := range c.Limits {
		limits = append(limits, peano.Limit{Lower: ends[0], Upper: ends[1]})
	}
	return limits
}

// sidesOf returns how many values a trial has for the first so many constraints.
func (c charter) sidesOf(constraints int) int {
	count := constraints
	for _, l := range c.limits()[:min(constraints, len(c.Limits))] {
		count += sides.Range(l).Count() - 1
	}
	return count
}
