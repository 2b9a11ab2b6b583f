package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/model"
)

func (t *task) solve(ctx context.Context, out streams) error {
	if t.settings.Cluster != nil {
		conn, err := t.connect(out.console)
		if err != nil {
			return err
		}
		defer conn.Close()
		t.settings.Cluster.Conn, t.settings.Cluster.Notify = conn, out.console.notify
	}
	t.settings.Warn = func(warning error) { out.console.say("%v", t.refusal(warning)) }
	t.settings.Progress = t.progress(out.console)
	result, err := model.Solve(ctx, t.model, t.settings)
	out.console.clear()
	if result.Status == model.NotStopped {
		return t.refusal(err)
	}
	// The files come first: the reader of the output may be gone, or may never read.
	written := t.export(result, nil, out.console)
	printed := out.print(ctx, t.newReport(result), t.JSON)
	if j := slices.IndexFunc(result.Constraints, isLoose); j >= 0 {
		out.console.say("constraint %d is met only because --eq-tol is large beside its terms, so the result may be far off: lower --eq-tol, or scale the equation up", j+1)
	}
	if result.Status == model.Cancelled && ctx.Err() != nil && result.Proof == nil {
		out.console.say("%s", t.howToGoOn(result, written == nil))
	}
	return cmp.Or(errors.Join(printed, written), t.exitOf(ctx, result, err))
}

// howToGoOn is the advice after an interruption. written says that the files are.
func (t *task) howToGoOn(r model.Result, written bool) string {
	const longestGuess = 500 // bytes
	switch guess := r.Best.X.String(); {
	case t.Journal != "":
		return "interrupted. To go on, run the same command again: it resumes from " + t.Journal
	case t.CSV != "" && written && r.Trials > 0:
		return fmt.Sprintf("interrupted. To go on, add --known %s, and give --csv a new name", t.CSV)
	case guess != "" && r.Front == nil && len(guess) <= longestGuess:
		return fmt.Sprintf("interrupted. To go on from the best point, add --guess '%s'. With --journal FILE, every trial would be kept", strings.ReplaceAll(guess, "'", `'\''`))
	}
	return "interrupted. With --journal FILE, every trial would be kept, and the same command would go on from there"
}

// progress draws the bar, and shows why a program's new trials fail.
func (t *task) progress(c *console) func(model.Progress) {
	const recentTrials = 100
	failures, resumed := failureLog{console: c}, 0
	var gains []int // of the front, after each of the recent trials
	return func(p model.Progress) {
		if p.Proof != nil {
			c.progress(p.Proof.Boxes, 0, func() string { return fmt.Sprintf("boxes, gap %.3g", p.Proof.Upper-p.Proof.Lower) })
			return
		}
		if p.Resumed == resumed && t.formulas() == nil && p.Last.Failed() {
			failures.see(p.Last.X.String(), p.Last.Err)
		}
		if resumed = p.Resumed; p.FrontSize > 0 {
			gains = append(gains[max(len(gains)-recentTrials, 0):], p.Gains)
		}
		c.progress(p.Trials, t.MaxTrials, func() string {
			if !p.Best.Feasible() {
				return "trials"
			} else if p.FrontSize > 0 {
				return fmt.Sprintf("trials, front of %d, improved by %d of the last %d", p.FrontSize, p.Gains-gains[0], len(gains)-1)
			} else if t.Noisy {
				return fmt.Sprintf("trials, value about %.4g", p.Best.F)
			}
			return fmt.Sprintf("trials, best %.8g", p.Best.F)
		})
	}
}

// exitOf gives the exit code of what model.Solve returned.
func (t *task) exitOf(ctx context.Context, r model.Result, err error) error {
	switch {
	case errors.Is(err, peano.ErrBroken):
		return brokenProgram(err, t.variables(), r.Status != model.NoValidPoint)
	case err != nil && errors.Is(err, ctx.Err()):
		return exit{code: exitInterrupted}
	case err != nil:
		return err
	case r.Proof != nil && r.Status == model.NoFeasiblePoint:
		return exit{code: exitInfeasible}
	case r.Proof != nil && r.Status != model.Certified && r.Status != model.NoValidPoint && r.Status != model.Unbounded:
		return exit{code: exitNotCertified}
	case r.Status == model.Unbounded:
		return exit{code: exitUnbounded}
	case r.Best.Failed():
		return exit{code: exitNoValidPoint}
	case !r.Best.Feasible():
		return exit{code: exitInfeasible}
	}
	return nil
}

func (t *task) show(out streams) error {
	if t.Separator != "" {
		verdict, err := t.model.CheckSeparator(t.Separator)
		if err != nil {
			return t.refusal(err)
		}
		fmt.Fprintln(out.stdout, verdict.Reason)
	}
	if t.Show == "" {
		return nil
	}
	tree, err := t.model.Decompose()
	if err != nil {
		return t.refusal(err)
	}
	text := tree.String
	if t.Show == "graphviz" {
		text = tree.Graphviz
	}
	_, err = fmt.Fprint(out.stdout, text())
	return err
}
