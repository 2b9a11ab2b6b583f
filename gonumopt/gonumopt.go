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
// if it lies in the box, unless InitValues has its value. With optimize.Settings.Concurrent
// above 1, trials run as with peano.Settings.Async.
//
// gonum's default converger stops after 100 major iterations without progress, and
// a global search can go on for thousands of trials without any. So a major
// iteration is reported for each real gain, and between gains at ever longer
// intervals: often enough for optimize.Settings.Runtime, which is checked only then.
// While no trial is valid, its value is math.MaxFloat64.
//
// With Settings.MaxTrials, the search ends there, or at a limit of gonum's that comes
// first. A method is not told those limits, so without MaxTrials it leaves the end to
// gonum: to FuncEvaluations, Runtime, or the converger, whose default then stops after
// about 100,000 trials without a gain.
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
	case len(m.Problem.Senses) > 0:
		m.err = errors.New("gonumopt: Problem.Senses is set, and gonum has one objective")
	case m.Problem.Maximize || len(m.Problem.Constraints) > 0:
		m.err = errors.New("gonumopt: Problem.Maximize or Constraints is set, and gonum has neither")
	case m.Settings.Noisy:
		m.err = errors.New("gonumopt: Settings.Noisy is set, and gonum's convergers take every value as exact: use peano.Minimize")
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

func (m *Method) start(first optimize.Task, tasks int) {
	s := m.Settings
	s.MaxTrials, s.Async = cmp.Or(s.MaxTrials, math.MaxInt), s.Async || tasks > 1
	s.Progress = func(p peano.Progress) {
		if m.best = p.Best; m.Settings.Progress != nil {
			m.Settings.Progress(p)
		}
	}
	x := slices.Clone(first.X)
	if _, err := peano.NewSearch(m.Problem, peano.Settings{Guesses: [][]float64{x}}); err == nil {
		s.Guesses = append([][]float64{x}, s.Guesses...)
		if first.Op&optimize.FuncEvaluation != 0 {
			s.Known = append([]peano.Trial{{X: x, F: first.F}}, s.Known...)
		}
	}
	m.search, m.err = peano.NewSearch(m.Problem, s)
}

// Run is called by optimize.Minimize.
func (m *Method) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	defer close(operation)
	if m.err == nil {
		m.start(tasks[0], len(tasks))
	}
	r := &run{Method: m, first: slices.Clone(tasks[0].X), operation: operation, idle: tasks, tasks: len(tasks), reported: math.Inf(1), dueAt: firstInterval}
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
	last := optimize.Task{Op: optimize.MajorIteration, Location: &optimize.Location{X: r.first, F: math.Inf(1)}}
	if m.result.X != nil {
		last.X, last.F = m.result.X, m.result.F
	} else if r.fruitless >= mostFruitless {
		m.result.Status = peano.NoValidPoint
	}
	operation <- last
	m.err = cmp.Or(m.err, m.search.Close())
}

// The trials between major iterations that show no gain.
const (
	firstInterval = 16
	// longestInterval has the default converger end a search that has no MaxTrials.
	longestInterval = 1400
	// mostFruitless of them end a search with no valid trial, just before that converger
	// would call it converged.
	mostFruitless = 99
)

// run is the state of one call of Run. At most as many tasks are out as the channels
// hold, so a send never blocks.
type run struct {
	*Method
	operation chan<- optimize.Task
	idle      []optimize.Task
	tasks     int
	first     []float64
	reported  float64
	fruitless int // major iterations since the last gain
	since     int // trials since the last gain
	dueAt     int // the count of those at which to report again
}

func (r *run) major(task optimize.Task) optimize.Task {
	task.Op, task.F, task.Gradient, task.Hessian = optimize.MajorIteration, r.best.F, nil, nil
	if copy(task.X, r.best.X); r.best.X == nil {
		copy(task.X, r.first)
		task.F = math.MaxFloat64 // after +Inf, the converger would see no gain
	}
	return task
}

func (r *run) interval() int {
	if r.Settings.MaxTrials == 0 {
		return min(r.since/4, longestInterval)
	}
	return r.since / 4
}

// dispatch gives work to the idle tasks.
func (r *run) dispatch() {
	const gain = 1e-10 // what the default converger takes for progress
	for len(r.idle) > 0 {
		task := r.idle[len(r.idle)-1]
		switch {
		case r.err != nil, r.best.X == nil && r.fruitless >= mostFruitless:
			task.Op = optimize.MethodDone
		case r.reported-r.best.F > gain:
			task, r.reported, r.since, r.dueAt, r.fruitless = r.major(task), r.best.F, 0, firstInterval, 0
		case r.since >= r.dueAt:
			task, r.dueAt, r.fruitless = r.major(task), r.since+r.interval(), r.fruitless+1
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
