package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/testkit/apicheck"
)

func protocolKeys() (lines []string) {
	for prefix, t := range map[string]reflect.Type{
		"problem ": reflect.TypeFor[wireProblem](), "fit ": reflect.TypeFor[wireFit](), "ask ": reflect.TypeFor[wireAsk](),
		"tell ": reflect.TypeFor[wireTell](), "reply ": reflect.TypeFor[wireReply](), "reply error.": reflect.TypeFor[wireError](),
		"reply best.": reflect.TypeFor[wireTrial](), "notice ": reflect.TypeFor[wireNotice](), "notice progress.": reflect.TypeFor[wireProgress](),
	} {
		lines = append(lines, apicheck.Keys(t, "json", "serve "+prefix)...)
	}
	return lines
}

const (
	square      = `"protocol": 1, "variables": [{"name": "x", "lower": 0, "upper": 1}, {"name": "y", "lower": 0, "upper": 1}]`
	startSquare = `{"op": "start", ` + square + `}`
	endless     = `{"op": "solve", "max_trials": 1000000000, "objectives": [{"formula": "sin(9*x*y)"}], ` + square + `}`
)

// served returns the replies to some lines, with a short limit on their length.
func served(t *testing.T, cancelOnEOF bool, lines ...string) []string {
	var output bytes.Buffer
	s := newService(strings.NewReader(strings.Join(lines, "\n")), &output)
	s.longest, s.cancelOnEOF = 5000, cancelOnEOF
	require.NoError(t, s.serve())
	return slices.Collect(strings.Lines(output.String()))
}

// lineClient drives the command, as a user's program would.
type lineClient struct {
	t *testing.T
	*exec.Cmd
	input  io.WriteCloser
	output *bufio.Reader
}

type lineReply struct {
	Points []struct {
		ID int
		X  []float64
	}
	Result answer
}

func newLineClient(t *testing.T) *lineClient {
	c := &lineClient{t: t, Cmd: exec.CommandContext(t.Context(), os.Args[0], "peano", "serve")}
	c.input, _ = c.StdinPipe()
	output, _ := c.StdoutPipe()
	c.output = bufio.NewReader(output)
	require.NoError(t, c.Start())
	return c
}

func (c *lineClient) send(format string, args ...any) (reply lineReply) {
	fmt.Fprintf(c.input, format+"\n", args...)
	line, err := c.output.ReadString('\n')
	require.NoError(c.t, err)
	require.NotContains(c.t, line, `"error"`)
	require.NoError(c.t, json.Unmarshal([]byte(line), &reply))
	return reply
}

func TestServeMakesTheTrialsOfMinimize(t *testing.T) {
	for _, workers := range []int{1, 4} {
		want, err := peano.Minimize(t.Context(), peano.Problem{
			Func: func(x []float64) float64 { return waves(x[0], x[1]) }, Lower: []float64{0, 0}, Upper: []float64{1, 1},
		}, peano.Settings{MaxTrials: 150, Workers: workers, History: true})
		require.NoError(t, err)

		c := newLineClient(t)
		c.send(`{"op": "start", "max_trials": 150, %s}`, square)
		for points := c.send(`{"op": "ask", "count": %d}`, workers).Points; len(points) > 0; {
			var told []string
			for _, p := range points {
				require.Equal(t, want.History[p.ID-1].X, p.X)
				told = append(told, fmt.Sprintf(`{"id": %d, "f": %v}`, p.ID, waves(p.X[0], p.X[1])))
			}
			points = c.send(`{"op": "tell", "trials": [%s], "ask": %d}`, strings.Join(told, ","), workers).Points
		}
		got := c.send(`{"op": "result"}`).Result
		assert.Equal(t, []any{want.F, 150}, []any{*got.F, got.Trials})
		c.input.Close()
		assert.NoError(t, c.Wait())
	}
}

func TestServeOutlivesCtrlCAndKeepsItsJournal(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent Ctrl-C")
	}
	start := fmt.Sprintf(`{"op": "start", "journal": %q, %s}`, newBench(t).path("journal"), square)
	c := newLineClient(t)
	c.send("%s", start)
	c.send(`{"op": "ask", "count": 3}`)
	require.NoError(t, c.Process.Signal(os.Interrupt))
	c.send(`{"op": "tell", "trials": [{"id": 3, "f": 0.25}, {"id": 1, "f": 2}]}`)
	assert.Equal(t, 0.25, *c.send(`{"op": "result"}`).Result.F)
	c.input.Close()
	require.NoError(t, c.Wait())
	assert.Regexp(t, `"f":0.25,.*"resumed":2`, served(t, false, start, `{"op": "close"}`)[1])
}

func TestServeLosesNothingToABadLine(t *testing.T) {
	const ask, tell, result = `{"op": "ask", "count": 2}`, `{"op": "tell", "trials": [{"id": 2, "f": 1}, {"id": 1, "f": 3}], "ask": 1}`, `{"op": "result"}`
	want := served(t, false, startSquare, ask, tell, result)
	for line, message := range map[string]string{
		`{"op": "ask"`:                    `"malformed"`,
		"\xff\xfe{\x00":                   `as UTF-16 does`,
		"{\"id\": \"\xe9\"}":              `not UTF-8`,
		`{"id": NaN}`:                     `JSON has no NaN`,
		`{"id": -Infinity}`:               `no Infinity`,
		`[1]`:                             `JSON array, want an object`,
		`{"op": "ask"} {"op": "ask"}`:     `"malformed"`,
		`{"op": "fly", "id": "a"}`:        `^{"id":"a","error":{"kind":"malformed"`,
		`{"op": "ask", "cuont": 1}`:       `has no key \\"cuont`,
		`{"op": "ask", "count": 1.5}`:     `count has a JSON number 1.5, want a whole number`,
		`{"op": "ask", "count": -1}`:      `"refused"`,
		strings.Repeat(" 1", 10_000):      `"too long".*5000 bytes`,
		startSquare:                       `"out of order"`,
		`{"op": "solve", "protocol": 2}`:  `speaks version 1`,
		`{"op": "solve", ` + square + `}`: `needs a formula`,

		`{"op": "solve", "protocol": 1, "tol": 0.1}`:      `belong to a proof`,
		`{"op": "solve", "protocol": 1, "regions": true}`: `belongs to a proof`,

		`{"op": "tell", "trials": [{"id": 1, "f": 0}, {"id": 7, "f": 0}]}`: `"out of order".*ID is 7`,
		`{"op": "tell", "trials": [{"id": 1, "f": 0}, {"id": 1, "f": 0}]}`: `"out of order"`,
		`{"op": "tell", "trials": [{"id": 1, "f": 0}, {"id": 2}]}`:         `none of f, objectives and error`,
		`{"op": "tell", "trials": [{"id": 1, "f": "low"}]}`:                `is no float64`,
		`{"op": "tell", "trials": [{"id": 1, "f": 0, "printed": [1]}]}`:    `printed: .* has 1, want 0`,
		`{"op": "tell", "trials": [{"id": 1, "objectives": [1, 2]}]}`:      `list of 2 objectives`,
		`{"op": "tell", "trials": [{"id": 1, "f": 0}], "ask": -1}`:         `ask is -1`,
	} {
		got := served(t, false, startSquare, ask, line, " \r", tell, result)
		assert.Regexp(t, message, got[2])
		assert.Equal(t, want, slices.Delete(got, 2, 3), message)
	}
	assert.Contains(t, served(t, false, ask)[0], "send start first")
}

func TestServeCarriesEveryFloat(t *testing.T) {
	for _, text := range []string{`"nan"`, `"inf"`, `"-inf"`, "5e-324", "0.30000000000000004", fmt.Sprint(-math.MaxFloat64)} {
		got := served(t, false, `{"op": "start", "history": true, `+square+`}`, `{"op": "ask"}`, `{"op": "tell", "trials": [{"id": 1, "f": `+text+`}]}`, `{"op": "close"}`)
		assert.Contains(t, got[3], `"f":`+text+`,"feasible"`)
	}
}

func TestServeReadsWhatClientsReallyWrite(t *testing.T) {
	const start, ask = `{"op": "start", "protocol": 1, "variables": [{"name": "x", "lower": 2%s}]%s}`, `{"op": "ask", "count": 3}`
	want := served(t, false, fmt.Sprintf(start, "", ""), ask)
	assert.Contains(t, want[1], `"id":3`)
	assert.Equal(t, want, served(t, false, "\uFEFF"+fmt.Sprintf(start, "", "")+"\r", ask+"\r", ""))
	assert.Equal(t, want, served(t, false, fmt.Sprintf(start, `, "upper": null`, `, "target": null, "journal": null`), ask))
}

func TestServeGivesNoticeOfProgress(t *testing.T) {
	const solve = `{"op": "solve", "progress": true, "objectives": [{"formula": "sin(9*x*y)"}], ` + square
	got := served(t, false, solve+`, "max_trials": 20}`)
	assert.Equal(t, fmt.Sprintf(`{"progress":{"trials":1,"f":%v}}`+"\n", math.Sin(9.0/4)), got[0])
	assert.Contains(t, got[len(got)-1], `"status":"budget spent"`)
	assert.Regexp(t, `^{"progress":{"trials":\d+,"boxes":\d+,"lower":`, served(t, false, solve+`, "certify": true}`)[0])
}

func TestServeCancels(t *testing.T) {
	got := served(t, false, endless, `{"op": "cancel", "id": 1}`)
	assert.Contains(t, got[0], `"status":"cancelled"`)
	assert.Equal(t, "{\"id\":1}\n", got[1])
	assert.Contains(t, served(t, true, endless)[0], `"status":"cancelled"`)
	assert.Contains(t, served(t, false, strings.Replace(endless, "1000000000", "200", 1))[0], `"status":"budget spent"`)

	nowhere := `{"op": "start", "max_trials": 1000000000, "constraints": ["x >= 2"], ` + square + `}`
	assert.Contains(t, served(t, true, nowhere, `{"op": "ask"}`)[1], `"points":[],"done":false`)
}

func FuzzServe(f *testing.F) {
	for _, seed := range []string{
		`{"op":"tell","id":[1],"trials":[{"id":1,"f":"inf"},{"id":2,"error":"e"}],"ask":2}`, `{"op":"pending"}`,
		`{"op":"start","protocol":1,"max_trials":9,"variables":[{"name":"c","categories":["a","b"]},{"name":"n","lower":1,"integer":true}],` +
			`"objectives":[{},{"maximize":true}],"limits":[{"upper":0}],"constraints":["n<=4"],"known":[{"x":{"c":"a","n":2},"objectives":[1,2],"printed":[0]}]}`,
		`{"op":"solve","protocol":1,"certify":true,"tol":0.1,"variables":[{"name":"x","lower":0,"upper":1}],"data":{"t":[1]},"objectives":[{"formula":"x^2"}]}`,
		`{"op":"fit","protocol":1,"model":"y=a*t","data":{"t":[1,2],"y":[2,4]},"guesses":[{"a":1}],"variables":[{"name":"a","lower":0}]}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		// A request may name files, and the fuzzer must touch none.
		var files struct {
			Journal string
			File    string   `json:"data_file"`
			Known   []string `json:"known_files"`
		}
		_ = json.Unmarshal([]byte(line), &files)
		if strings.Contains(line, "\n") || strings.TrimSpace(strings.ReplaceAll(line, "\uFEFF", "")) == "" || files.Journal+files.File != "" || files.Known != nil {
			t.Skip()
		}
		const ask, cancel = `{"op": "ask", "count": 2}`, `{"op": "cancel"}`
		lines := []string{line, cancel, startSquare, ask, cancel, line, cancel, `{"op": "close"}`}
		replies := slices.DeleteFunc(served(t, false, lines...), func(line string) bool { return strings.HasPrefix(line, `{"progress"`) })
		require.Len(t, replies, len(lines))
		for _, reply := range replies {
			require.True(t, json.Valid([]byte(reply)), reply)
		}
	})
}
