package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/size"
)

func prove(ctx context.Context, line string) outcome {
	return call(ctx, strings.Fields("minimize --certify --formula "+line)...)
}

func TestWhatAProofSays(t *testing.T) {
	for line, want := range map[string]string{
		"x^min(3,10^400) --var x=-2:1":                   `proved to lie in \[-8, -8\]\nboxes`,
		"x^n --var x=-2:1 --var n=3":                     `proved to lie in \[-8, -8\]\nboxes`,
		"x^n --var x=-2:1 --var n=2:3":                   `left out +points where the formula is undefined: x\^n needs x ≥ 0\n`,
		"x^n --var x=-2:1 --var n=2:3 --json":            `"undefined":"x\^n needs x ≥ 0","undefined_proved":true`,
		"atan(1/(x^2-2)^2) --var x=0:3":                  `left out +any points .* there may be some: `,
		"sqrt(x^2-2*x+2) --var x=-5:5 --json":            `"certified":true}`,
		"x^2*exp(y) --var x=-1:1 --var y=800:900 --json": `"f":0,`,

		"sum(i=1..10,(a*exp(-k*i)-1e-4*exp(-0.3*i))^2) --var a=0:1e-3 --var k=0:5": `k +0\.(3|30000000\d*|29999999\d*)\n.*\nboxes`,
		"1e-9*((x-0.3)^2+sin(20*x)) --var x=0:1":                                   `x +0\.235939\d*\n.*\nboxes`,
		"-1e-9*((x-0.3)^2+sin(20*x)) --var x=0:1 --maximize":                       `x +0\.235939\d*\n.*\nboxes`,
		"1e-9*((x-0.3)^2+sin(20*x)) --var x=0:1 --max-boxes 1":                     `(?s)the gap is large beside the value.*status +certified\n`,
		"1e-9*((x-0.3)^2+sin(20*x)) --var x=0:1 --max-boxes 1 --json":              `"certified":true,"wide_gap":true`,

		"sin(x)^2 --var x=-10:10 --regions --max-boxes 3":        `certified; the regions were cut short`,
		"sin(x)^2 --var x=-10:10 --regions --max-boxes 3 --json": `"regions_cut_short":true`,
		"exp(-x) --var x=0:inf --regions --json":                 `"regions":\[\{"x":\[[\d.e+]+,null\]`,
		"sin(x)^2 --var x=-10:10 --regions":                      `(?s)region 7 of 7.*status +certified\n`,
	} {
		got := prove(t.Context(), line)
		assert.Equal(t, outcome{0, got.stdout, ""}, got, line)
		assert.Regexp(t, want, got.stdout, line)
	}

	// The bounds are one float64, and two decimals.
	got := prove(t.Context(), "x --var x=0.1:1 --tol 1e-30")
	assert.Equal(t, exitNotCertified, got.code)
	assert.Contains(t, got.stdout, "precision not reached; not certified")
}

// printedProof holds the numbers as they are printed.
type printedProof struct {
	F, Lower, Upper json.Number
	Certified       bool
	Regions         []map[string][2]json.Number
}

var (
	proofText  = regexp.MustCompile(`(?s)^value +(\S+)\n.*lie in \[(\S+), (\S+)\]\n`)
	regionText = regexp.MustCompile(`region .* x=(\S+):(\S+)\n`)
)

func readProof(t *rapid.T, text string, asJSON bool) (p printedProof) {
	if asJSON {
		require.NoError(t, json.Unmarshal([]byte(text), &p), text)
		require.NotContains(t, text, `"lower":"`)
		return p
	}
	found := proofText.FindStringSubmatch(text)
	require.NotNil(t, found, text)
	p = printedProof{F: json.Number(found[1]), Lower: json.Number(found[2]), Upper: json.Number(found[3]), Certified: !strings.Contains(text, "not certified")}
	for _, found := range regionText.FindAllStringSubmatch(text, -1) {
		p.Regions = append(p.Regions, map[string][2]json.Number{"x": {json.Number(found[1]), json.Number(found[2])}})
	}
	return p
}

// drawKnown returns a formula and a range of x, with the minimum and the minimizer.
// Irrational minima are good to hundreds of bits.
func drawKnown(t *rapid.T) (text, bounds string, minimum, at *big.Rat) {
	p, q := rapid.Int64Range(1, 60).Draw(t, "p"), rapid.Int64Range(3, 99).Draw(t, "q")
	fromP, end := fmt.Sprintf("%d:%d", p, p+1), big.NewRat(p, 1)
	switch kind := rapid.IntRange(0, 6).Draw(t, "kind"); kind {
	case 0:
		return fmt.Sprintf("x/%d", q), fromP, big.NewRat(p, q), end
	case 1:
		return fmt.Sprintf("(x-%d/%d)^2+1/%[2]d", p, q), "0:21", big.NewRat(1, q), big.NewRat(p, q)
	case 2:
		return fmt.Sprintf("abs(x-%d/%d)", p, q), "0:21", new(big.Rat), big.NewRat(p, q)
	case 3:
		// The end of the box is the float64 nearest to what is typed.
		end = new(big.Rat).SetFloat64(float64(p) / 10)
		return "x", fmt.Sprintf("%d.%d:7", p/10, p%10), end, end
	default:
		value := [](func(bigfloat.Number) bigfloat.Number){bigfloat.Exp, bigfloat.Log, bigfloat.Sqrt}[kind-4](bigfloat.Of(float64(p)))
		minimum, _ = value.Rat(nil)
		return []string{"exp(x)", "log(x)", "sqrt(x)"}[kind-4], fromP, minimum, end
	}
}

func TestPrintedBoundsHoldAsExactDecimals(t *testing.T) {
	size.SkipUnderRace(t)
	property.CheckSlow(t, func(t *rapid.T) {
		exact := func(text json.Number) *big.Rat {
			x, ok := new(big.Rat).SetString(string(text))
			require.True(t, ok, text)
			return x
		}
		holds := func(lower json.Number, x *big.Rat, upper json.Number) bool {
			return exact(lower).Cmp(x) <= 0 && x.Cmp(exact(upper)) <= 0
		}
		text, bounds, minimum, at := drawKnown(t)
		factor := rapid.SampledFrom([]string{"1", "1e-12", "3e25"}).Draw(t, "factor")
		tol := rapid.SampledFrom([]string{"1e-6", "1e-15", "2e-16"}).Draw(t, "tol")
		regions := rapid.SampledFrom([]string{" --regions", ""}).Draw(t, "regions")
		for sign, goal := range map[string]string{"": "", "-": " --maximize"} {
			truth := new(big.Rat).Mul(minimum, exact(json.Number(sign+factor)))
			for _, form := range []string{"", " --json"} {
				line := fmt.Sprintf("%s%s*(%s) --var x=%s --tol %s%s%s%s", sign, factor, text, bounds, tol, regions, goal, form)
				got := prove(t.Context(), line)
				what := line + "\n" + got.stdout + got.stderr
				p := readProof(t, got.stdout, form != "")
				require.True(t, holds(p.Lower, truth, p.Upper), what)
				require.True(t, holds(p.Lower, exact(p.F), p.Upper), what)

				allowed := exact(json.Number(tol))
				if size := new(big.Rat).Abs(exact(p.Upper)); size.Cmp(big.NewRat(1, 1)) > 0 {
					allowed.Mul(allowed, size)
				}
				require.Equal(t, new(big.Rat).Sub(exact(p.Upper), exact(p.Lower)).Cmp(allowed) <= 0, p.Certified, what)
				require.Equal(t, p.Certified, got.code == 0, what)

				covered := regions == ""
				for _, region := range p.Regions {
					covered = covered || holds(region["x"][0], at, region["x"][1])
				}
				require.True(t, covered, what)
			}
		}
	})
}

func TestAProofRefusesAStrictInequalityOfIntegers(t *testing.T) {
	got := prove(t.Context(), "n --constraint n^2>49 --var n=1:100:int")
	assert.Equal(t, exitBadInput, got.code)
	assert.Contains(t, got.stderr, `--constraint "n^2>49": a proof would count < as <=`)
}

func TestWhatAProofSaysOfConstraints(t *testing.T) {
	const plane = " --var x=-5:5 --var y=-5:5 "
	for line, want := range map[string]struct {
		code    int
		pattern string
	}{
		"x^2+y^2 --constraint x+y=1 --constraint x<=4 --eq-tol 1e-4" + plane: {0, `(?s)x\+y=1: at 0\.999\d*, active\n.*x<=4: at 0\.4\d*, met, with room\n.*` +
			`\[0\.499\d*, 0\.4999\d*\]\nfeasibility +the bounds hold over all points that meet the constraints, with equations within 0\.0001 \(--eq-tol\), and this point`},
		"x+y --maximize --constraint x^2+y^2<=2 --workers 2 --tol 1e-9" + plane:    {0, `maximum +proved to lie in \[(2|1\.99999999\d+), 2(\.00000000\d+)?\]\nfeasibility +[^(]*, and this point`},
		"x*y --constraint x^2+y^2<=2 --regions --no-separate" + plane:              {0, `region 1 of 2 +x=-1\.00\d*:-0\.99\d* y=0\.99\d*:1\.00\d*\nregion 2 of 2`},
		"x --constraint x*y>=4 --constraint x^2+y^2<=7.9" + plane:                  {exitInfeasible, `^feasibility +no point meets the constraints\n.*\nstatus +no feasible point; proved`},
		"x --constraint x*y>=4 --constraint x^2+y^2<=7.9 --json" + plane:           {exitInfeasible, `"status":"no feasible point".*"certified":false,"infeasible_proved":true`},
		"x+y --constraint x^2<=2 --constraint x^2>=2 --max-boxes 50" + plane:       {exitNotCertified, `no point was found that meets the constraints, and it is not proved that there is none`},
		"x+y --constraint log(x)>=y" + plane:                                       {0, `left out +points where a formula is undefined: log\(x\) needs x > 0, in constraint 1\n`},
		"x-y --var x=0:inf --var y=0:inf --constraint x*y>=4":                      {exitUnbounded, `unbounded; not certified: .* y goes to inf`},
		"-x-y --var x=0:1:step=0.1 --var y=0.1,0.7 --constraint x+3*y<=0.9 --json": {0, `"x":{"x":0.6,"y":0.1},"f":-0.7,"constraints":\[0\],"constraint_values":\[0.9\],"active":\[true\]`},
		`if(c=="b",x,2*x)+1 --var c=a,b,c --var x=1:2 --constraint (c!="c")>=1`:    {0, `(?s)c +b\n.*lie in \[(2|1\.99999\d+), 2\]`},
		"(-2)^n+x^n --var x=-2:1 --var n=0:5:int":                                  {0, `(?s)value +-64\n.*\]\nboxes`},
		"1000*x --constraint (x-1)^2+(y-1)^2=0" + plane:                            {0, `(?s)note +with exact equations .* as to 1e-12.*certified; but only with equations within`},
		"-1000*x --maximize --constraint (x-1)^2+(y-1)^2=0 --json" + plane:         {0, `"certified":true,"wide_eq_tol":true`},
		"x+y --constraint x^2+y^2=2 --json" + plane:                                {0, `"certified":true}`},
		"y --constraint x*y>=1 --var x=1e24:inf --var y=1e-13:1":                   {0, `x\*y>=1: at \S+, met, with room`},
		"sqrt(x-1) --constraint x<=0.5 --var x=0:9":                                {exitInfeasible, `no point where the formulas are defined meets the constraints`},
		"p*log(p) --var p=0:1:step=0.1":                                            {0, `left out +points where`},
		"1000*r/(1-(1+r)^-10) --constraint r<=0.1 --var r=0:1":                     {0, `value +100(\.0000\d+)?\n`},
		"1/(n-2.5) --var n=0:5:int":                                                {0, `(?s)value +-2\n.*\]\nboxes`},
	} {
		got := prove(t.Context(), line)
		assert.Equal(t, outcome{want.code, got.stdout, ""}, got, line)
		assert.Regexp(t, want.pattern, got.stdout, line)
	}
}
