package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/peano-opt/peano/opchar"
)

// output is where a command's progress, tables and figures go.
type output struct {
	dir, format string
	workers     int
	stdout      io.Writer
	bar         *progressbar.ProgressBar // nil unless on a terminal
}

func newBar() *progressbar.ProgressBar {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	return progressbar.NewOptions(100, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(80*time.Millisecond), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
}

func (o *output) clearBar() {
	if o.bar != nil {
		_ = o.bar.Clear() // progress is not worth an error
	}
}

// start makes the folder, so that a bad one is found before the work, and returns a runner.
func (o *output) start(protocol opchar.Protocol) (opchar.Runner, error) {
	runner := opchar.Runner{Protocol: protocol, Workers: o.workers}
	if o.bar != nil {
		runner.Progress = func(class, method string, done, total int) {
			o.bar.Describe(fmt.Sprintf("%-14s %-20s", class, method))
			_ = o.bar.Set(99 * done / total) // a full bar would not start again
		}
	}
	return runner, os.MkdirAll(o.dir, 0o755)
}

func (o *output) figure(name string) string { return filepath.Join(o.dir, name+"."+o.format) }

// runAll runs each method on the class.
func runAll(ctx context.Context, runner opchar.Runner, class opchar.Class, methods ...opchar.Method) (all []opchar.Series, err error) {
	for _, method := range methods {
		series, err := runner.Run(ctx, class, method)
		if err != nil {
			return nil, err
		}
		all = append(all, series)
	}
	return all, nil
}

// section is a table under a heading and a note.
type section struct {
	heading, note string
	write         func(io.Writer) error
}

func summaries(all []opchar.Series) func(io.Writer) error {
	return func(w io.Writer) error { return opchar.WriteMarkdown(w, all) }
}

// report writes the sections to name.md and to the standard output, and the
// series to name.csv.
func (o *output) report(name string, all []opchar.Series, sections ...section) error {
	var page, csv bytes.Buffer
	for i, s := range sections {
		if i > 0 {
			page.WriteString("\n")
		}
		fmt.Fprintf(&page, "## %s\n\n%s\n\n", s.heading, s.note)
		if err := s.write(&page); err != nil {
			return err
		}
	}
	path := filepath.Join(o.dir, name)
	o.clearBar()
	fmt.Fprintf(o.stdout, "%s\n", &page)
	if len(all) > 0 {
		if err := opchar.WriteCSV(&csv, all); err != nil {
			return err
		}
		if err := os.WriteFile(path+".csv", csv.Bytes(), 0o644); err != nil {
			return err
		}
	}
	if err := os.WriteFile(path+".md", page.Bytes(), 0o644); err != nil {
		return err
	}
	_, err := fmt.Fprintf(o.stdout, "Wrote %s.md, with its data and figures beside it.\n", path)
	return err
}
