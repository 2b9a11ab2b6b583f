package program

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"sync/atomic"
	"time"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/health"
)

const (
	// grace is how long a program has to end by itself, once it is told to.
	grace = 5 * time.Second
	// pipeWait is how long a child that outlives the program may keep its output open.
	pipeWait = 2 * time.Second
	// signalWait is how long after a program the same signal may still reach us.
	signalWait = time.Second
)

// Failure is a run that gave no values.
type Failure struct {
	Cause string
	// Stderr is the end of the program's error output.
	Stderr     string
	unreadable bool
}

// Is matches health.ErrUnreadable if other settings would read the program's output.
func (f *Failure) Is(target error) bool { return f.unreadable && target == health.ErrUnreadable }

// Error returns the cause, and the last line of the error output.
func (f *Failure) Error() string {
	if last := f.LastLines(1); last != "" {
		return fmt.Sprintf("%s: %.200s", f.Cause, strings.TrimSpace(last))
	}
	return f.Cause
}

// LastLines returns the end of the error output, made safe to print.
func (f *Failure) LastLines(count int) string {
	lines := strings.FieldsFunc(strings.TrimSpace(f.Stderr), func(r rune) bool { return r == '\n' || r == '\r' })
	return Printable(strings.Join(lines[max(0, len(lines)-count):], "\n"))
}

// RunAll is Run in the form of peano.Problem.Objectives.
func (p *Program) RunAll(ctx context.Context, x []float64) (objectives, constraints []float64, err error) {
	f, more, err := p.Run(ctx, x)
	if err != nil {
		return nil, nil, err
	}
	return append([]float64{f}, more[:p.Further]...), more[p.Further:], nil
}

// Run runs the program at x, and reads its output. It has the form of
// peano.Problem.Simulate, and is safe for concurrent use. If the program cannot be
// started, the error wraps peano.ErrBroken.
func (p *Program) Run(ctx context.Context, x []float64) (f float64, constraints []float64, err error) {
	if err := p.checkPoint(x); err != nil {
		return math.NaN(), nil, fmt.Errorf("%w: %w", peano.ErrBroken, err)
	}
	stdout, stderr := newTail(p.Read), newTail(p.Read)
	var cmd *exec.Cmd
	limited, cancel := context.WithCancel(ctx)
	defer cancel()
	guard := preventOrphans()
	err = p.starts.start(ctx, func() error {
		cmd = exec.CommandContext(limited, p.words[0], p.arguments(x)...)
		cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = p.Dir, stdout, stderr, pipeWait
		isolate(cmd)
		return cmd.Start()
	})
	if err != nil && ctx.Err() != nil {
		return math.NaN(), nil, ctx.Err()
	} else if err != nil {
		return math.NaN(), nil, fmt.Errorf("%w: it cannot be started: %w", peano.ErrBroken, err)
	}
	began, forget := time.Now(), guard(cmd.Process)
	if p.Timeout > 0 {
		defer time.AfterFunc(p.Timeout, cancel).Stop()
	}
	err = cmd.Wait()
	forget()
	p.starts.running.Add(-1)

	var values []float64
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		values, err = p.readValues(stdout, stderr)
	case limited.Err() != nil:
		err = fmt.Errorf("timed out after %v", p.Timeout)
	}
	if err == nil {
		return values[0], values[1:], nil
	}
	// A batch system signals us and the program together, and the program may be first.
	// One that catches the signal can end in any way, so each failure waits a little.
	wait := min(time.Since(began)/10, signalWait/4)
	if limited.Err() == nil && toldToEnd(cmd.ProcessState) {
		wait = signalWait
	}
	if sleep(ctx, wait) != nil {
		return math.NaN(), nil, ctx.Err()
	}
	cause := err.Error()
	if p.stray != "" && strings.Contains(stdout.String()+stderr.String(), p.stray) {
		cause += fmt.Sprintf(" (%s is no variable, and was passed on as text)", p.stray)
	}
	return math.NaN(), nil, &Failure{cause, stderr.String(), errors.Is(err, health.ErrUnreadable)}
}

// starts makes a program wait for its turn while the system has no room for it.
type starts struct{ running atomic.Int32 }

// start counts the program as running if it could start.
func (s *starts) start(ctx context.Context, try func() error) error {
	const (
		pause = 20 * time.Millisecond
		// With none of ours running, the shortage is another's, and gets this many pauses.
		patience = 100
	)
	for idle := 0; ; idle++ {
		err := try()
		if err == nil {
			s.running.Add(1)
			return nil
		}
		if s.running.Load() > 0 {
			idle = 0
		}
		if !shortage(err) || idle == patience || sleep(ctx, pause) != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}
