package main

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/model"
)

func TestHowAVariableIsWritten(t *testing.T) {
	inf := math.Inf(1)
	texts := func(all ...string) model.Variable { return model.Variable{Categories: all} }
	values := func(all ...float64) model.Variable { return model.Variable{Values: all} }
	for text, want := range map[string]model.Variable{
		"0:inf": {Upper: inf}, "-Inf:0": {Lower: -inf}, "−∞:+Infinity": {Lower: -inf, Upper: inf}, "1:inf:int": {Lower: 1, Upper: inf, Integer: true},
		"50:350:step=50": {Lower: 50, Upper: 350, Step: 50}, "0:pi: step = pi/4": {Upper: math.Pi, Step: math.Pi / 4},
		"min(1,2):max(3,4)": {Lower: 1, Upper: 4}, "(1):(2)": {Lower: 1, Upper: 2}, "(1+2)": {Lower: 3, Upper: 3}, "max(1,2)": {Lower: 2, Upper: 2},
		"e": {Lower: math.E, Upper: math.E},

		"16,32,64": values(16, 32, 64), "16, 32": values(16, 32), "{16,32}": values(16, 32), "[1, 2, 3]": values(1, 2, 3), "0.5,1.5": values(0.5, 1.5),
		"1e-3,1e-2": values(1e-3, 1e-2), "pi/2,pi": values(math.Pi/2, math.Pi), "100,200,300": values(100, 200, 300), "{7}": values(7),

		"adam,sgd": texts("adam", "sgd"), " adam , sgd ": texts("adam", "sgd"), "adam": texts("adam"), "true,false": texts("true", "false"),
		"True,False": texts("True", "False"), "a,b,c,d,e": texts("a", "b", "c", "d", "e"), "1,2,inf": texts("1", "2", "inf"), "sqrt,log2,None": texts("sqrt", "log2", "None"),
		"['a', 'b']": texts("a", "b"), `"1","2"`: texts("1", "2"), `"4:3","a,b",""`: texts("4:3", "a,b", ""), `"a\nb",'C:\new'`: texts("a\nb", `C:\new`),
		"it's,red wine": texts("it's", "red wine"), "2024-01,2024-02": texts("2024-01", "2024-02"), "01,02,03": texts("01", "02", "03"),
		"(64,64),(128,)": texts("(64,64)", "(128,)"), "--a=1,--a=2": texts("--a=1", "--a=2"), "-O2,-O3": texts("-O2", "-O3"), "$(id),=1+1": texts("$(id)", "=1+1"),
	} {
		var task task
		want.Name = "x"
		if assert.NoError(t, task.addVariable("x="+text), text) {
			assert.Equal(t, []model.Variable{want}, task.model.Variables, text)
		}
	}
	for text, want := range map[string]string{
		"1,5": "write x=1.5 for one number, 'x=1, 5' for the list of two", "0,05": "x=0.05", "-5,5": "x=-5:5 for a range", "1,5e-3": "x=1.5e-3", "5,-5": "x=5:-5",
		"[0,1]": "x=0:1 for the range", "(0.5, 1)": "x=0.5:1 for the range", "0,5:1,5": "decimal comma", "1,000,000": "thousands", "1,234.5": "thousands",
		"0:1,y=0:2": "a --var of its own", "1,y=2": "a --var of its own", "a:b,c": "in quotes", "1,2,4:log": "takes no :int or :log", "a,b,": "is empty",
		`"a,b`: "not closed", "0..1": "no finite number", "nan": "no finite number", "0:1:0.1": ":step=S", "0:1:step=0": "want above 0", "": "no finite number",
	} {
		assert.ErrorContains(t, new(task).addVariable("x="+text), want, text)
	}
}

func TestAPointReadsBackAsAGuess(t *testing.T) {
	var task task
	require.NoError(t, task.addVariable(`c="a,b=c","",it's,"\"\n"," x",(1)`))
	require.NoError(t, task.addVariable("x=0:1"))
	for _, text := range task.model.Variables[0].Categories {
		point, err := task.guess(model.NewPoint(map[string]float64{"x": 1e-7}, map[string]string{"c": text}).String())
		require.NoError(t, err)
		assert.Equal(t, []string{text, "1e-07"}, []string{point.Text("c"), point.Text("x")})
	}
}

func TestHowAPrintedLimitIsWritten(t *testing.T) {
	inf := math.Inf(1)
	for text, want := range map[string][2]float64{
		"m <= 5": {-inf, 5}, "5 > m": {-inf, 5}, "m ≥ -1": {-1, inf}, "m = 2*3": {6, 6}, "0 == m": {0, 0}, "1 <= m < 2": {1, 2}, "2 >= m >= 1": {1, 2},
	} {
		name, limit, err := readPrinted(text)
		require.NoError(t, err, text)
		assert.Equal(t, "m", name)
		assert.Equal(t, peano.Limit{Lower: want[0], Upper: want[1]}, limit, text)
	}
	for _, text := range []string{"m", "m <= x", "1 <= m >= 2", "1 <= 2", "m <= 1 <= 2", "1 = m = 2", "<= 1"} {
		_, _, err := readPrinted(text)
		assert.Error(t, err, text)
	}
}
