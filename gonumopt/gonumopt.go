// Package gonumopt lets gonum's optimize.Minimize run a search of package peano.
package gonumopt

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/peano-opt/peano"
)

// Method is an optimize.Method that searches a box. The initial point is tried first
// if it lies in the box. With optimize.Settings.Concurrent above 1, trials run as
// with peano.Settings.Async.
//
// gonum's default converger stops after 100 major iterations without progress, and
// a global search can go on for thousands of trials without any. So a major
// iteration is reported for each real gain, and between gains at ever longer
// intervals: often enough for optimize.Settings.Runtime, which is checked only then,
// and never 100 times. The search thus ends at Settings.MaxTrials, or at gonum's
// FuncEvaluations if that is less.
type Method struct {
	// Problem gives the box. Its functions are not used, and it cannot maximize.
	Problem  peano.Problem
	Settings peano.Settings

	search *peano.Search
	best   peano.Trial
	result peano.Result
	err    error
}

// Uses reports that the method needs the function alone.
func (*Method) Uses(optimize.Available) (optimize.Available, error) { return optimize.Available{}, nil }

// Init prepares for a search. Bad input is reported by Status, and so by optimize.Minimize.
func (m *Method) Init(dim, tasks int) int {
	m.search, m.best, m.result, m.err = nil, peano.Trial{F: math.NaN()}, peano.Result{F: math.NaN()}, nil
	switch {
	case len(m.Problem.Lower) != dim:
		m.err = fmt.Errorf("gonumopt: Problem.Lower has %d values, and the initial point has %d", len(m.Problem.Lower), dim)
	case m.Problem.Maximize || len(m.Problem.Constraints) > 0:
		m.err = errors.New("gonumopt: Problem.Maximize or Constraints is set, and gonum has neither")
	}
	return tasks
}

// Result returns the last search's result in full.
func (m *Method) Result() peano.Result { return m.result }

// Status reports why the search stopped by itself.
func (m *Method) Status() (optimize.Status, error) {
	switch {
	case m.err != nil:
		return optimize.Failure, m.err
	case m.result.Status == peano.NoValidPoint:
		return optimize.Failure, errors.New("gonumopt: every trial failed")
	case m.result.Status == peano.BudgetSpent:
		return optimize.FunctionEvaluationLimit, nil
	case m.result.Status == peano.TargetReached:
		return optimize.FunctionThreshold, nil
	}
	return optimize.MethodConverge, nil
}

func (m *Method) start(first []float64) {
	s := m.Settings
	s.Progress = func(p peano.Progress) {
		if m.best = p.Best; m.Settings.Progress != nil {
			m.Settings.Progress(p)
		}
	}
	if _, err := peano.NewSearch(m.Problem, peano.Settings{Guesses: [][]float64{first}}); err == nil {
		s.Guesses = append([][]float64{first}, s.Guesses...)
	}
	m.search, m.err = peano.NewSearch(m.Problem, s)
}

// Run is called by optimize.Minimize.
func (m *Method) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	defer close(operation)
	if m.err == nil {
		m.start(slices.Clone(tasks[0].X))
	}
	r := &run{Method: m, operation: operation, idle: tasks, tasks: len(tasks), reported: math.Inf(1)}
	r.dispatch()
	stopping := false
	for task := range result {
		switch task.Op {
		case optimize.PostIteration:
			stopping = true
			continue
		case optimize.FuncEvaluation:
			m.err = cmp.Or(m.err, m.search.Tell(task.ID, peano.Trial{F: task.F}))
			r.since++
		}
		if r.idle = append(r.idle, task); !stopping {
			r.dispatch()
		}
	}
	if m.search == nil {
		return
	}
	// gonum's result is the last major iteration.
	m.result = m.search.Result()
	if m.best = (peano.Trial{X: m.result.X, F: m.result.F}); m.best.X != nil {
		operation <- r.major(optimize.Task{Location: &optimize.Location{X: make([]float64, len(m.best.X))}})
	}
	m.err = cmp.Or(m.err, m.search.Close())
}

// run is the state of one call of Run. At most as many tasks are out as the channels
// hold, so a send never blocks.
type run struct {
	*Method
	operation chan<- optimize.Task
	idle      []optimize.Task
	tasks     int
	reported  float64
	since     int // trials since the last gain
	dueAt     int // the count of those at which to report again
}

func (r *run) major(task optimize.Task) optimize.Task {
	copy(task.X, r.best.X)
	task.Op, task.F, task.Gradient, task.Hessian = optimize.MajorIteration, r.best.F, nil, nil
	return task
}

// dispatch gives work to the idle tasks.
func (r *run) dispatch() {
	const gain = 1e-10 // what the default converger takes for progress
	for len(r.idle) > 0 {
		task := r.idle[len(r.idle)-1]
		switch {
		case r.err != nil:
			task.Op = optimize.MethodDone
		case r.reported-r.best.F > gain:
			task, r.reported, r.since, r.dueAt = r.major(task), r.best.F, 0, 16
		case r.best.X != nil && r.since >= r.dueAt:
			task, r.dueAt = r.major(task), r.since+r.since/4
		default:
			if request, ok := r.search.Ask(); ok {
				task.Op, task.ID = optimize.FuncEvaluation, request.ID
				copy(task.X, request.X)
			} else {
				task.Op = optimize.MethodDone
			}
		}
		if task.Op == optimize.MethodDone && len(r.idle) < r.tasks {
			return // values are still to come
		}
		r.idle = r.idle[:len(r.idle)-1]
		if r.operation <- task; task.Op == optimize.MethodDone {
			return
		}
	}
}
