// Package program runs an outside program as an objective.
package program

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mattn/go-shellwords"
)

// Program is a command line with a place for each variable.
type Program struct {
	words     []string
	variables []string
	// Dir is the working directory, or empty for ours.
	Dir string
	// Constraints is how many values follow the objective's.
	Constraints int
	// Timeout bounds one run, unless it is zero.
	Timeout time.Duration
}

var placeholder = regexp.MustCompile(`\{[^{}\s]+\}`)

// Split cuts a command into words as a shell would, and expands nothing.
func Split(command string) ([]string, error) {
	if runtime.GOOS == "windows" {
		command = strings.ReplaceAll(command, `\`, `/`)
	}
	var parser shellwords.Parser
	words, err := parser.Parse(command)
	switch {
	case err != nil:
		return nil, errors.New("the command has an open quote or a bare bracket: put such words in quotes")
	case parser.Position >= 0:
		return nil, errors.New(`the command has one of | & ; < >, and no shell runs it: use a script, or sh -c "…"`)
	case len(words) == 0:
		return nil, errors.New("the command is empty")
	}
	return words, nil
}

// New prepares a command. Each {name} in it stands for that variable's value; with
// none, the values are added at the end. A relative program is looked for in dir.
func New(command string, variables []string, dir string) (*Program, error) {
	words, err := Split(command)
	if err != nil {
		return nil, err
	}
	if filepath.Base(words[0]) != words[0] && !filepath.IsAbs(words[0]) {
		if words[0], err = filepath.Abs(filepath.Join(dir, words[0])); err != nil {
			return nil, err
		}
	}
	if words[0], err = exec.LookPath(words[0]); err != nil {
		return nil, fmt.Errorf("cannot run the command: %w", err)
	}
	var places []string
	for _, word := range words[1:] {
		places = append(places, placeholder.FindAllString(word, -1)...)
	}
	for _, name := range variables {
		switch {
		case places == nil:
			words = append(words, "{"+name+"}")
		case !slices.Contains(places, "{"+name+"}"):
			return nil, fmt.Errorf("the command has %s but no {%s}: give every variable a place, or none", strings.Join(places, " "), name)
		}
	}
	return &Program{words: words, variables: variables, Dir: dir}, nil
}

// Format writes a value with every digit that it needs, and a whole one as an integer.
func Format(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) <= 1e15 {
		return strconv.FormatFloat(x+0, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Failure is a run that gave no values.
type Failure struct {
	Cause string
	// Stderr is the end of the program's error output.
	Stderr string
}

func (f *Failure) Error() string { return f.Cause }

// Run runs the program at x, and reads its last line of output. It has the form of
// peano.Problem.Simulate, and is safe for concurrent use.
func (p *Program) Run(ctx context.Context, x []float64) (f float64, constraints []float64, err error) {
	var args []string
	for _, word := range p.words[1:] {
		args = append(args, placeholder.ReplaceAllStringFunc(word, func(place string) string {
			if i := slices.Index(p.variables, place[1:len(place)-1]); i >= 0 {
				return Format(x[i])
			}
			return place
		}))
	}
	limited := ctx
	if p.Timeout > 0 {
		var cancel func()
		limited, cancel = context.WithTimeout(ctx, p.Timeout)
		defer cancel()
	}
	var stdout, stderr tail
	cmd := exec.CommandContext(limited, p.words[0], args...)
	// A child that outlives the program would keep the pipes open for ever.
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = p.Dir, &stdout, &stderr, 2*time.Second
	endChildrenToo(cmd)

	var values []float64
	switch err = cmd.Run(); {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		values, err = readValues(&stdout, 1+p.Constraints)
	case ctx.Err() != nil:
		return math.NaN(), nil, ctx.Err()
	case limited.Err() != nil:
		err = fmt.Errorf("timed out after %v", p.Timeout)
	}
	if err != nil {
		return math.NaN(), nil, &Failure{err.Error(), stderr.String()}
	}
	return values[0], values[1:], nil
}
