package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/run/datafile"
)

const (
	decayModel = "y = a*exp(-k*t)"
	decayTable = "t,y,sd\n0,3.02,0.01\n1,1.49,0.01\n2,0.73,0.01\n# a pause\n3,0.37,0.01\n3.5,NA,0.01\n4,0.19,0.01\n5,0.08,0.01\n"
	decayRate  = 0.705563 // by SciPy's curve_fit
)

type fitAnswer struct {
	X                map[string]float64
	Errors           map[string]*float64
	F, Lower, Upper  float64
	ReducedChiSquare float64 `json:"reduced_chi_square"`
	Rows, Omitted    int
	Status           string
}

// withData goes to a new folder that has data.csv.
func withData(t *testing.T, table string) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("data.csv", []byte(table), 0o644))
}

func fitOnData(t *testing.T, text string, flags ...string) outcome {
	return call(t.Context(), append([]string{"fit", "data.csv", "--model", text}, flags...)...)
}

func fitted(t *testing.T, got outcome) (a fitAnswer) {
	require.Zero(t, got.code, got.stderr)
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &a))
	return a
}

func TestFitReportsAndWrites(t *testing.T) {
	withData(t, decayTable)
	a := fitted(t, fitOnData(t, decayModel, "--json", "--csv", "rows.csv", "--plot", "fit.svg"))
	assert.InDelta(t, decayRate, a.X["k"], 1e-4)
	assert.Equal(t, []int{6, 1}, []int{a.Rows, a.Omitted})

	rows, err := datafile.Read("rows.csv")
	require.NoError(t, err)
	written, err := rows.Complete(rows.Columns[0], rows.Columns[5])
	require.NoError(t, err)
	assert.Equal(t, []float64{2, 3, 4, 6, 8, 9}, written.Values[0])
	sum := 0.0
	for _, residual := range written.Values[1] {
		sum += residual * residual
	}
	assert.InEpsilon(t, a.F, sum, 1e-9)
	plot, err := os.ReadFile("fit.svg")
	require.NoError(t, err)
	assert.Contains(t, string(plot), ">residual<")

	absolute := fitted(t, fitOnData(t, decayModel, "--json", "--sigma", "SD"))
	relative := fitted(t, fitOnData(t, decayModel, "--json", "--sigma", "sd", "--relative-sigma"))
	assert.InEpsilon(t, *a.Errors["k"], *relative.Errors["k"], 1e-6)
	assert.InEpsilon(t, *a.Errors["k"]**a.Errors["k"], *absolute.Errors["k"]**absolute.Errors["k"]*absolute.ReducedChiSquare, 1e-6)
	assert.Nil(t, fitted(t, fitOnData(t, "y = a*b*exp(-k*t)", "--json")).Errors["b"])
	assert.Regexp(t, `(?s)^columns +y \(fitted\), t\nrows +6, and 1 left out.*\n  k +0\.7055\d+ ± 0\.003\d+\n.*4 degrees of freedom\nstatus +converged; the best fit found`,
		fitOnData(t, decayModel).stdout)
}

func TestFitNamesAnyColumn(t *testing.T) {
	for header, texts := range map[string][]string{
		"Time (s),Signal [mV],sd": {"Signal = a*exp(-k*Time)", `"Signal [mV]" = a*exp(-k*"Time (s)")`, "Signal [mV] = a*exp(-k*Time (s))", "col2 ~ a*exp(-k*col1)", "signal(time) = a*exp(-k*time)"},
		"t - t0,flow rate,sd":     {"flow rate = a*exp(-k*`t - t0`)", "a*exp(-k*col1)"},
		"[S] (mM),[Ca2+],sd":      {"[Ca2+] = a*exp(-k*[S])", "Ca2 = a*Exp[-k*[S] (mM)]"},
		"S,[P]0,sd":               {"[P]0 = a*exp(-[S]*k)"},
		"T,Y,sd":                  {decayModel},
	} {
		withData(t, strings.Replace(decayTable, "t,y,sd", header, 1))
		for _, text := range texts {
			assert.InDelta(t, decayRate, fitted(t, fitOnData(t, text, "--json", "--sigma", "sd")).X["k"], 1e-4, text)
		}
	}
}

func TestPrintedValuesDrawTheCurve(t *testing.T) {
	for origin, text := range map[float64]string{2000: "y = a + b*t + c*t^2 + d*t^3", 1.7e9: "y = a + b*t", 1.7e12: "y = if(t < m, a, b)"} {
		table := "t,y\n"
		for i := range 24 {
			table += fmt.Sprintf("%v,%v\n", origin+float64(i), float64(i*i*i)/1000+float64(i%3)/20)
		}
		withData(t, table)
		pins := []string{"--json"}
		for _, value := range regexp.MustCompile(`(?m)^  (\w) +([^ ,]+)`).FindAllStringSubmatch(fitOnData(t, text).stdout, -1) {
			pins = append(pins, "--var", value[1]+"="+value[2])
		}
		best := fitted(t, fitOnData(t, text, "--json"))
		require.Len(t, pins, 1+2*len(best.X))
		assert.InEpsilon(t, best.F, fitted(t, fitOnData(t, text, pins...)).F, 1e-4, text)
	}
}

func TestBothCommandsTakeTheFormatOfTheData(t *testing.T) {
	withData(t, "id;x;y\n#1;0,5;1.125\n#2;1,5;3.375\n#3;2,5;<0.1\nblank;0;0\nslope;2;2\n")
	for _, command := range []string{"fit data.csv --model y=a*x", "minimize --data data.csv --formula sum((y-a*x)^2) --var a=0:5 --max-trials 200"} {
		line := strings.Fields(command + " --json --footer 1")
		for _, flag := range [][]string{{"--hash", "label"}, {"--missing", "<*"}, {"--decimal", "point"}} {
			got := call(t.Context(), line...)
			assert.Equal(t, exitBadInput, got.code)
			assert.Contains(t, got.stderr, "Or give "+flag[0])
			line = append(line, flag...)
		}
		assert.InDelta(t, 2.25, fitted(t, call(t.Context(), line...)).X["a"], 1e-4)
	}
	require.NoError(t, os.WriteFile("fit.toml", []byte("data = 'data.csv'\nmodel = 'y = a*x'\nhash = 'label'\nmissing = '<*'\ndecimal = 'comma'\nfooter = 1\n"), 0o644))
	assert.InDelta(t, 2250, fitted(t, call(t.Context(), "fit", "fit.toml", "--json")).X["a"], 1e-9)
	assert.InDelta(t, 2.25, fitted(t, call(t.Context(), "fit", "fit.toml", "--json", "--decimal", "point")).X["a"], 1e-9)
	assert.Contains(t, call(t.Context(), "minimize", "--formula", "x", "--var", "x=0:1", "--footer", "0").stderr, "--footer needs --data")
}

func TestFitProblemFile(t *testing.T) {
	withData(t, decayTable)
	require.NoError(t, os.Mkdir("sub", 0o755))
	require.NoError(t, os.WriteFile("sub/fit.toml", []byte("data = '../data.csv'\nmodel = '"+decayModel+"'\nvar = 'k=1'\njson = true\n"), 0o644))
	assert.Equal(t, 1.0, fitted(t, call(t.Context(), "fit", "sub/fit.toml")).X["k"])
	assert.Equal(t, 2.0, fitted(t, call(t.Context(), "fit", "sub/fit.toml", "--var", "k=2")).X["k"])
	require.NoError(t, os.WriteFile("sub/fit.toml", []byte("noisy = true\n"), 0o644))
	assert.Contains(t, call(t.Context(), "fit", "sub/fit.toml").stderr, `unknown key "noisy": the keys are the flags of peano fit`)
}

func TestFitExitCodes(t *testing.T) {
	withData(t, decayTable)
	box := "--var a=0:10 --var k=0:5 --certify --workers 1 "
	for _, c := range []struct {
		text, flags string
		code        int
		want        string
	}{
		{decayModel, box, 0, "certified"},
		{decayModel, box + "--tol 1e-3 --max-boxes 1", exitNotCertified, "not certified"},
		{decayModel, "--timeout 1ns --patience 1000000", 0, "timed out"},
		{decayModel, "--guess k=1 --var k=1e-3:10:log", 0, "converged"},
		{decayModel, "--certify --var a=0:10", exitBadInput, "--certify: a proof needs finite bounds on every parameter, and there are none on k"},
		{decayModel, "--guess k=9 --var k=0:1", exitBadInput, `--guess "k=9": k is 9`},
		{decayModel, "--guess q=1", exitBadInput, "The parameters are a, k"},
		{decayModel, "--var k=1:9:int", exitBadInput, `--var "k=1:9:int": a fit takes no integer`},
		{decayModel, "--var k=1:9:step=2", exitBadInput, "no integer, step"},
		{decayModel, "--var k=1,2,4", exitBadInput, "list or category"},
		{decayModel, "--var k=fast,slow", exitBadInput, "list or category"},
		{decayModel, "--var kk=0:1", exitBadInput, "does not use the parameter kk"},
		{decayModel, "--var t=0:1", exitBadInput, "t is both a column and a parameter"},
		{decayModel, "--sigma t", exitBadInput, "data.csv: line 2: the standard deviation t is 0"},
		{decayModel, "--sigma err", exitBadInput, `--sigma: data.csv: there is no column "err"`},
		{decayModel, "--sigma k*y", exitBadInput, `--sigma: data.csv: there is no column "k"`},
		{decayModel, "--sigma sd/", exitBadInput, "--sigma: formula: column 4"},
		{"ln(y) = b - k*t", "--sigma sd", 0, "give sigma as sd/y"},
		{"ln(y) = b - k*t", "--sigma SD/col2 --plot fit.svg", 0, "take --sigma SD/col2 as absolute"},
		{"y = a*b*exp(-k*t)", "", 0, ", not determined by the data\n"},
		{"y = a*k/(k - l)*(exp(-l*t) - exp(-k*t)) + 3.02*(t == 0)", "", 0, "same curve"},
		{"y = a*t/(Km(1 + t) + t)", "", exitBadInput, "Km is no function: if a product is meant, write Km*(…)"},
		{"y = a[t]", "", exitBadInput, "write a*(…), with round brackets"},
		{"y = a*[1 + t]", "", exitBadInput, "write (1 + t) in place of [1 + t]"},
		{"y = a*[E]*t", "", exitBadInput, "[E] is no column, and a parameter's name has no brackets: write E"},
		{decayModel, "--decimal dot", exitBadInput, "want point, comma or both"},
		{decayModel, "--relative-sigma", exitBadInput, "--relative-sigma needs --sigma"},
		{decayModel, "--csv data.csv", exitBadInput, "would be overwritten"},
		{"y = a*exp(-k*t) + SD", "", exitBadInput, "much like the column sd: correct it, or declare it as a parameter, by --var SD=-inf:inf"},
		{"y = a*exp(-k*t) + SD", "--var SD=-inf:inf", 0, "converged"},
		{"ln(y - 0.3) = b - k*t", "", exitBadInput, "line 8: the left side has no value where y = 0.19, t = 4: log(y - 0.3) needs y - 0.3 > 0. Likewise line 9."},
		{"y = a + b*ln(t)", "", exitNoValidPoint, "line 2: no parameters were found that give the model a value"},
	} {
		got := fitOnData(t, c.text, strings.Fields(c.flags)...)
		assert.Equal(t, c.code, got.code, c)
		assert.Contains(t, got.stdout+got.stderr, c.want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	got := call(ctx, "fit", "data.csv", "--model", decayModel)
	assert.Equal(t, exitInterrupted, got.code)
	assert.Contains(t, got.stdout, "cut short")
}

func TestFitTakesOrRefusesEachFlagOfMinimize(t *testing.T) {
	withData(t, decayTable)
	testedAbove := strings.Fields("var guess patience timeout certify json csv plot html missing footer")
	for _, flag := range newParser(new(commandLine), io.Discard, io.Discard).Model.Children[0].Flags {
		if slices.Contains(testedAbove, flag.Name) {
			continue
		}
		word := "--" + flag.Name
		if !flag.IsBool() {
			word += map[bool]string{true: "=0.5", false: "=2"}[flag.Name == "tol"]
		}
		got := fitOnData(t, decayModel, word)
		assert.Equal(t, exitBadInput, got.code, word)
		assert.Contains(t, got.stderr, fmt.Sprint("--", flag.Name))
	}
}
