package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/health"
	"github.com/peano-opt/peano/internal/run/program"
	"github.com/peano-opt/peano/model"
)

const (
	shownFailures = 10
	shownLines    = 20 // of a program's error output
)

// failureLog shows why trials of a program fail.
type failureLog struct {
	console *console
	failed  int
}

// see takes a failed trial's point, and its error if it has one.
func (l *failureLog) see(point string, err error) {
	cause := "it gave a value that is NaN or infinite"
	if err != nil {
		cause = err.Error()
	}
	if l.failed++; l.failed == 1 {
		cause += errorOutput(err)
	}
	if l.failed <= shownFailures {
		l.console.say("the trial at %s failed: %s", point, cause)
	} else if l.failed == shownFailures+1 {
		l.console.say("further failures are not shown; a journal or --csv has them all")
	}
}

// errorOutput returns what a program said before the last line, which the error has.
func errorOutput(err error) string {
	if failure, ok := errors.AsType[*program.Failure](err); ok && failure.LastLines(2) != failure.LastLines(1) {
		return "\nIts error output ended with:\n" + failure.LastLines(shownLines)
	}
	return ""
}

// brokenProgram returns the exit for a peano.ErrBroken. worked says that it once did.
func brokenProgram(err error, v variables, worked bool) error {
	message := strings.Replace(v.inError(err), peano.ErrBroken.Error(), "the program does not work", 1) + errorOutput(err)
	if errors.Is(err, health.ErrUnreadable) { // the message shows the flag
		return exit{exitNoValidPoint, fmt.Errorf("%s\nIf that output only reports a failure at this point, give a --guess where the program works", message)}
	} else if worked {
		return exit{exitFault, fmt.Errorf("%s\nThe points of these failures are not written off: mend the cause, and start again", message)}
	}
	return exit{exitNoValidPoint, fmt.Errorf("%s\nIf it fails only in places, give peano minimize a --guess where it works", message)}
}

// variables puts a solver's points in words.
type variables struct {
	names      []string
	categories map[string][]string
}

func (t *task) variables() variables {
	categories, _ := categoriesOf(t.Var) // they have been read before
	return variables{t.names, categories}
}

// text returns a point as --guess takes it.
func (v variables) text(x []float64) string {
	var pairs []string
	for i, name := range v.names {
		point := model.NewPoint(map[string]float64{name: x[i]}, nil)
		if texts := v.categories[name]; 0 <= x[i] && x[i] < float64(len(texts)) {
			point = model.NewPoint(nil, map[string]string{name: texts[int(x[i])]})
		}
		pairs = append(pairs, point.String())
	}
	return strings.Join(pairs, ",")
}

// solversPoint matches the point in an error of a solver, which knows no names.
var solversPoint = regexp.MustCompile(`(fails at|repeats the point) \[([^\]]*)\]`)

// inError returns the text of such an error, with the point in words.
func (v variables) inError(err error) string {
	found := solversPoint.FindStringSubmatch(err.Error())
	if found == nil {
		return err.Error()
	}
	var x []float64
	for field := range strings.FieldsSeq(found[2]) {
		if value, fault := strconv.ParseFloat(field, 64); fault == nil {
			x = append(x, value)
		}
	}
	if len(x) != len(v.names) {
		return err.Error()
	}
	return strings.Replace(err.Error(), found[0], found[1]+" "+v.text(x), 1)
}

// badCommand words an error of --exec. dir is the folder in which the program would run.
func badCommand(err error, dir string) error {
	if missing, ok := errors.AsType[*exec.Error](err); ok && filepath.Base(missing.Name) == missing.Name {
		if file, fault := os.Stat(filepath.Join(dir, missing.Name)); fault == nil && !file.IsDir() {
			return badInput("--exec: %w. For the file of that name, write ./%s", err, missing.Name)
		}
	}
	return badInput("--exec: %w", err)
}
