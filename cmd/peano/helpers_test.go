package main

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/testkit/natstest"
	"github.com/peano-opt/peano/internal/testkit/simulation"
)

// TestMain lets the test binary stand in for the command and for a NATS server.
func TestMain(m *testing.M) {
	switch args := append(os.Args[1:], ""); args[0] {
	case "peano":
		os.Args = os.Args[1:]
		main()
	case "server":
		port, _ := strconv.Atoi(args[2])
		s, err := natstest.Launch(server.Options{StoreDir: args[1], Port: port})
		if err != nil {
			panic(err)
		}
		fmt.Println(s.ClientURL())
		time.Sleep(5 * time.Minute)
	default:
		os.Setenv("GORACE", "atexit_sleep_ms=0") // or each program takes a second under -race
		// Many tests mostly wait, so more can run at once than there are cores.
		if err := flag.Set("test.parallel", "8"); err != nil {
			panic(err)
		}
		os.Exit(runWithSimulator(m))
	}
}

// simulator is the path of the program of package simulation.
var simulator string

func runWithSimulator(m *testing.M) int {
	dir, err := os.MkdirTemp("", "simulator")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	simulator = filepath.Join(dir, "simulator.exe") // Windows needs the ending
	build := exec.Command("go", "build", "-ldflags=-s", "-o", simulator, "../../internal/testkit/simulation/simulator")
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, output))
	}
	return m.Run()
}

var waves, appendLine = simulation.Waves, simulation.AppendLine

// bench is a folder with a simulator's calls and a journal.
type bench struct {
	t   *testing.T
	dir string
}

func newBench(t *testing.T) bench {
	t.Parallel()
	return bench{t, t.TempDir()}
}

func (b bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b bench) command(mode string) string {
	return fmt.Sprintf("'%s' %s '%s' {x} {y}", simulator, mode, b.path("calls"))
}

func (b bench) args(mode string, more ...string) []string {
	return append([]string{"minimize", "--exec", b.command(mode), "--var", "x=0:1", "--var", "y=0:1"}, more...)
}

// lines returns the whole lines of a file that begin with the prefix.
func (b bench) lines(name, prefix string) (lines []string) {
	content, _ := os.ReadFile(b.path(name))
	for line := range strings.Lines(string(content)) {
		if strings.HasPrefix(line, prefix) && strings.HasSuffix(line, "\n") {
			lines = append(lines, strings.TrimSpace(line))
		}
	}
	return lines
}

func (b bench) await(name, prefix string, count int) {
	require.Eventually(b.t, func() bool { return len(b.lines(name, prefix)) >= count }, time.Minute, time.Millisecond, "%d lines in %s", count, name)
}

// process is this binary, at work in another role.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (b bench) start(args ...string) *process {
	p := &process{Cmd: exec.CommandContext(b.t.Context(), os.Args[0], args...)}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	require.NoError(b.t, p.Start())
	return p
}

func (b bench) peano(args ...string) *process { return b.start(append([]string{"peano"}, args...)...) }

func (p *process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

type outcome struct {
	code           int
	stdout, stderr string
}

func call(ctx context.Context, args ...string) outcome {
	var stdout, stderr bytes.Buffer
	code := run(ctx, args, &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

// answer is the JSON output, as a user's program would read it.
type answer struct {
	X                              numbers
	FError                         *float64 `json:"f_error"`
	F, Lower, Upper                *float64
	Trials, Failed, Resumed, Boxes int
	Known                          int
	Status                         string
	Certified                      bool
}

func parseAnswer(t *testing.T, text string) (a answer) {
	require.NoError(t, json.Unmarshal([]byte(text), &a), text)
	return a
}

// numbers reads a category's text as the number that it spells, or else as NaN.
type numbers map[string]float64

func (n *numbers) UnmarshalJSON(data []byte) error {
	var values map[string]json.RawMessage
	err := json.Unmarshal(data, &values)
	for name, text := range values {
		x, fault := strconv.ParseFloat(strings.Trim(string(text), `"`), 64)
		if fault != nil {
			x = math.NaN()
		}
		if *n == nil {
			*n = numbers{}
		}
		(*n)[name] = x
	}
	return err
}
