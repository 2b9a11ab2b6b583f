package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/model"
)

// wireJob is what the requests start, solve and fit share.
type wireJob struct {
	wireHead
	Protocol  int                    `json:"protocol"`
	Variables []wireVariable         `json:"variables"`
	Guesses   []map[string]wireValue `json:"guesses"`
	Patience  int                    `json:"patience"`
	Timeout   float64                `json:"timeout"`
	Workers   int                    `json:"workers"`
	Certify   bool                   `json:"certify"`
	Tol       float64                `json:"tol"`
	MaxBoxes  int                    `json:"max_boxes"`
}

// wireProblem is the request start or solve.
type wireProblem struct {
	wireJob
	Objectives []struct {
		Formula  string `json:"formula"`
		Maximize bool   `json:"maximize"`
	} `json:"objectives"`
	Constraints []string                `json:"constraints"`
	Limits      []wireRange             `json:"limits"`
	EqTol       float64                 `json:"eq_tol"`
	CallAll     bool                    `json:"call_all"`
	Data        map[string][]wireNumber `json:"data"`
	Name        string                  `json:"name"`

	MaxTrials  int         `json:"max_trials"`
	Target     *wireNumber `json:"target"`
	Noisy      bool        `json:"noisy"`
	Async      bool        `json:"async"`
	Journal    string      `json:"journal"`
	History    bool        `json:"history"`
	Known      []wireTrial `json:"known"`
	KnownFiles []string    `json:"known_files"`
	Regions    bool        `json:"regions"`
	Progress   bool        `json:"progress"`
}

type wireRange struct {
	Lower *wireNumber `json:"lower"`
	Upper *wireNumber `json:"upper"`
}

func (r wireRange) limit() peano.Limit {
	return peano.Limit{Lower: r.Lower.or(math.Inf(-1)), Upper: r.Upper.or(math.Inf(1))}
}

type wireVariable struct {
	Name string `json:"name"`
	wireRange
	Integer    bool      `json:"integer"`
	Log        bool      `json:"log"`
	Step       float64   `json:"step"`
	Values     []float64 `json:"values"`
	Categories []string  `json:"categories"`
}

func (j *wireJob) check() *wireError {
	switch {
	case j.Protocol != protocolVersion:
		return wireErrorf(kindRefused, "protocol is %d, and this release speaks version %d", j.Protocol, protocolVersion)
	case j.Timeout < 0:
		return wireErrorf(kindRefused, "timeout is %v, want 0 or more seconds", j.Timeout)
	case j.Workers < 0:
		return wireErrorf(kindRefused, "workers is %d, want 0 or more", j.Workers)
	case !j.Certify && (j.Tol != 0 || j.MaxBoxes != 0):
		return wireErrorf(kindRefused, "tol and max_boxes belong to a proof: set certify")
	}
	return nil
}

func (j *wireJob) timeout() time.Duration {
	const longest = 1e9 // seconds; a Duration holds little more
	return time.Duration(math.Ceil(min(j.Timeout, longest) * float64(time.Second)))
}

func (j *wireJob) certify(regions bool) *model.Certify {
	if !j.Certify {
		return nil
	}
	return &model.Certify{Tol: j.Tol, MaxBoxes: j.MaxBoxes, Regions: regions}
}

func (j *wireJob) variables() (variables []model.Variable, names []string) {
	for _, given := range j.Variables {
		v := model.Variable{
			Name: given.Name, Lower: given.Lower.or(0), Upper: given.Upper.or(0),
			Integer: given.Integer, Log: given.Log, Step: given.Step, Values: given.Values, Categories: given.Categories,
		}
		if v.Values == nil && v.Categories == nil {
			v.Lower, v.Upper = given.limit().Lower, given.limit().Upper
		}
		variables, names = append(variables, v), append(names, v.Name)
	}
	return variables, names
}

func pointFromWire(x map[string]wireValue) model.Point {
	numbers, texts := map[string]float64{}, map[string]string{}
	for name, v := range x {
		if v.text != nil {
			texts[name] = *v.text
		} else {
			numbers[name] = float64(v.number)
		}
	}
	return model.NewPoint(numbers, texts)
}

func (o wireOutcome) trial() model.Trial {
	t := model.Trial{F: o.F.or(math.NaN()), Objectives: fromWire(o.Objectives), Printed: fromWire(o.Printed)}
	if o.Error != "" {
		t.Err = errors.New(o.Error)
	}
	return t
}

func (t *task) trialToWire(trial model.Trial) wireTrial {
	w := wireTrial{
		X: map[string]wireValue{}, Feasible: trial.Feasible(),
		wireOutcome: wireOutcome{F: wireNumber{trial.F, true}, Objectives: toWire(trial.Objectives), Printed: toWire(trial.Printed)},
	}
	for name, value := range t.newFound(trial).X {
		w.X[name] = wireValue{value}
	}
	if trial.Err != nil {
		w.Error = trial.Err.Error()
	}
	return w
}

// read returns the task of a request, with the options that a report reads. Warnings
// go to the reply.
func (p *wireProblem) read(text []byte, reply *wireReply) (*task, *wireError) {
	if err := decodeRequest(text, p); err != nil {
		return nil, err
	} else if err := p.check(); err != nil {
		return nil, err
	} else if p.Regions && !p.Certify {
		return nil, wireErrorf(kindRefused, "regions belongs to a proof: set certify")
	}
	t := &task{
		options: &options{Constraint: p.Constraints, Constraints: len(p.Limits), Objectives: len(p.Objectives), Noisy: p.Noisy, MaxTrials: p.MaxTrials, Journal: p.Journal},
		model:   model.Model{EqTol: p.EqTol, CallAll: p.CallAll, Name: p.Name, Objectives: make([]model.Objective, max(len(p.Objectives), 1))},
		settings: model.Settings{
			MaxTrials: p.MaxTrials, Timeout: p.timeout(), Patience: p.Patience, Workers: p.Workers, Async: p.Async, Noisy: p.Noisy,
			Journal: p.Journal, History: p.History, Certify: p.certify(p.Regions),
		},
	}
	t.settings.Warn = func(warning error) { reply.Warnings = append(reply.Warnings, t.inKeys(warning)) }
	t.model.Variables, t.names = p.variables()
	for k, o := range p.Objectives {
		if t.model.Objectives[k] = (model.Objective{Formula: o.Formula, Maximize: o.Maximize}); o.Formula != "" {
			t.Objective = append(t.Objective, o.Formula)
		}
	}
	for _, text := range p.Constraints {
		t.model.Constraints = append(t.model.Constraints, model.Constraint{Formula: text})
	}
	if len(p.Limits) > 0 {
		t.model.Program = &model.Program{Constraints: len(p.Limits)}
		for _, r := range p.Limits {
			t.model.Program.Limits = append(t.model.Program.Limits, r.limit())
		}
	}
	t.model.Data = map[string][]float64{}
	for name, values := range p.Data {
		t.model.Data[name] = fromWire(values)
	}
	if p.Target != nil {
		t.settings.Target = &p.Target.value
	}
	for _, x := range p.Guesses {
		t.settings.Guesses = append(t.settings.Guesses, pointFromWire(x))
	}
	return t, p.addKnown(t, reply)
}

func (p *wireProblem) addKnown(t *task, reply *wireReply) *wireError {
	for _, given := range p.Known {
		trial := given.trial()
		trial.X = pointFromWire(given.X)
		t.settings.Known = append(t.settings.Known, trial)
	}
	for _, path := range p.KnownFiles {
		if sameFile(path, p.Journal) {
			return wireErrorf(kindRefused, "known cannot go with journal on one file, %s: give the journal a new name, or leave out known to resume it", path)
		}
		trials, notes, err := t.model.ReadTrials(path)
		if err != nil {
			return t.refused(err)
		} else if len(trials) == 0 {
			notes = append(notes, path+" has no trials")
		}
		t.settings.Known, reply.Warnings = append(t.settings.Known, trials...), append(reply.Warnings, notes...)
	}
	return nil
}

func (s *service) solve(ctx context.Context, text []byte, reply *wireReply) *wireError {
	var p wireProblem
	t, refusal := p.read(text, reply)
	if refusal != nil {
		return refusal
	} else if len(t.Objective) < len(t.model.Objectives) || len(p.Limits) > 0 {
		return wireErrorf(kindRefused, "solve needs a formula for each of objectives, and takes no limits: to give the values yourself, send start")
	}
	if p.Progress {
		t.settings.Progress = s.notices()
	}
	s.watch()
	result, err := model.Solve(ctx, t.model, t.settings)
	if result.Status == model.NotStopped {
		return t.refused(err)
	}
	if t.putResult(result, reply); err != nil && !errors.Is(err, ctx.Err()) {
		return wireErrorf(kindFault, "%s", t.inKeys(err))
	}
	return nil
}

// noticeInterval keeps a bar lively at next to no cost.
const noticeInterval = 100 * time.Millisecond

// notices returns a function that writes the progress of a solve now and then.
func (s *service) notices() func(model.Progress) {
	var last time.Time
	return func(at model.Progress) {
		if time.Since(last) < noticeInterval {
			return
		}
		last = time.Now()
		p := wireProgress{Trials: at.Trials, Front: at.FrontSize}
		if at.Proof != nil {
			p.Boxes, p.Lower, p.Upper = &at.Proof.Boxes, new(lowerBound(at.Proof.Lower)), new(upperBound(at.Proof.Upper))
		} else if at.Best.Feasible() {
			p.F = new(number(at.Best.F))
		}
		_ = s.output.Encode(wireNotice{p}) // the reply will fail in the same way
	}
}

func (t *task) putResult(r model.Result, reply *wireReply) {
	r.Status = cmp.Or(r.Status, model.Status(peano.NotStopped.String()))
	if reply.Result = t.newReport(r); r.Proof != nil {
		reply.EqTol = r.Proof.EqTol
	}
	for _, trial := range r.History {
		reply.History = append(reply.History, t.trialToWire(trial))
	}
	for j, c := range r.Constraints {
		if c.Loose {
			reply.Warnings = append(reply.Warnings, fmt.Sprintf(
				"constraint %d is met only because eq_tol is large beside its terms, so the result may be far off: lower eq_tol, or scale the equation up", j+1))
		}
	}
}

// keysOf has the protocol's words for the fields whose key is not just their name.
var keysOf = map[string]string{
	"Model.Objectives": "several objectives", "Objective.Formula": "formula", "Program.Constraints": "printed", "Problem.Parameters": "variables",
	"Problem.Columns":  "data",
	"Variable.Integer": "an integer variable", "Variable.Log": "a log scale", "Variable.Step": "a variable with steps",
	"Variable.Values": "a list of values", "Variable.Upper": "an infinite bound", "Settings.NoSeparate": "a search of the whole",
}

var (
	// goField matches a field in a message of the library.
	goField     = regexp.MustCompile(`\b(?:Model|Settings|Problem|Program|Objective|Variable|Certify)\.([A-Z]\w+)|\b(Tol|MaxBoxes|Regions) is`)
	goPackage   = regexp.MustCompile(`^((model|peano|fit|separable|branchbound): )+`)
	innerLetter = regexp.MustCompile(`\B[A-Z]`)
)

// inKeys words an error of the library in the keys of the protocol.
func (t *task) inKeys(err error) string {
	if other, ok := errors.AsType[*journal.OtherProblem](err); ok {
		return fmt.Sprintf("journal %s: %v. To build on its trials, give it as known, with a new name for journal", t.Journal, other)
	}
	if both, ok := errors.AsType[*model.ConflictError](err); ok && both.Features[0] == "Program.Constraints" {
		return fmt.Sprintf("there are %d constraints, above the limit of %d: join some by their maximum", len(t.constraints()), peano.MaxConstraints)
	}
	if bad, ok := errors.AsType[*model.FieldError](err); ok && bad.Field == "Model.Variables" && bad.Index >= 0 {
		return fmt.Sprintf("variable %.80s: %v", t.names[bad.Index], bad.Err)
	} else if ok && bad.Field == "Model.Constraints" && bad.Index >= 0 {
		return fmt.Sprintf("constraint %.80q: %v", t.Constraint[bad.Index], bad.Err)
	} else if ok && bad.Field == "Objective.Formula" && bad.Index < 0 && strings.HasPrefix(bad.Err.Error(), "formula") {
		return bad.Err.Error()
	} else if ok && bad.Field == "Model.Objectives" {
		return "objectives: " + bad.Err.Error()
	}
	return goField.ReplaceAllStringFunc(goPackage.ReplaceAllString(err.Error(), ""), func(field string) string {
		return cmp.Or(keysOf[field], strings.ToLower(innerLetter.ReplaceAllString(field[strings.Index(field, ".")+1:], "_$0")))
	})
}

func (t *task) refused(err error) *wireError { return wireErrorf(kindRefused, "%s", t.inKeys(err)) }
