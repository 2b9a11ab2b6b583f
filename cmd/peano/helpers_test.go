package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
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
)

// TestMain lets the test binary stand in for the other programs.
func TestMain(m *testing.M) {
	switch args := append(os.Args[1:], ""); args[0] {
	case "peano":
		os.Args = os.Args[1:]
		main()
	case "simulate":
		simulate(args[1], args[2], args[3], args[4])
	case "beat":
		for range 3000 {
			appendLine(args[1], "beat")
			time.Sleep(10 * time.Millisecond)
		}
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
		os.Exit(m.Run())
	}
}

func appendLine(path, line string) {
	if file, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644); err == nil {
		fmt.Fprintln(file, line)
		file.Close()
	}
}

func waves(x, y float64) float64 { return math.Sin(7*x)*math.Cos(5*y) + x }

// simulate notes its call in a file, and behaves as its mode says.
func simulate(mode, calls, xText, yText string) {
	appendLine(calls, fmt.Sprint(xText, " ", yText, " by ", os.Getppid()))
	x, _ := strconv.ParseFloat(xText, 64)
	y, _ := strconv.ParseFloat(yText, 64)
	switch mode {
	case "broken":
		fmt.Fprintln(os.Stderr, "no licence server")
		os.Exit(7)
	case "hangs":
		_ = exec.Command(os.Args[0], "beat", calls+".child").Run()
	case "constrained":
		fmt.Printf("meshing\r\n%v %v\r\n", waves(x, y), 0.3-x)
		return
	case "noisy": // seeded by the number of calls so far
		content, _ := os.ReadFile(calls)
		draws := rand.New(rand.NewPCG(uint64(bytes.Count(content, []byte("\n"))), 0))
		fmt.Println(bowl(x, y) + noise*draws.NormFloat64())
		return
	case "slow":
		time.Sleep(100 * time.Millisecond)
	}
	fmt.Println(waves(x, y))
}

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
	return fmt.Sprintf("'%s' simulate %s '%s' {x} {y}", os.Args[0], mode, b.path("calls"))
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
