//go:build unix

package program

import (
	"os"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestArguments(t *testing.T) {
	t.Setenv("HOME", "/home/a b")
	for command, want := range map[string][]string{
		`sh "C:\temp\new" 'a\n' "\"\\" a\ b ''`: {`C:\temp\new`, `a\n`, `"\`, "a b", "", "-0.0000503"},
		`sh -c 'x={x}; echo ${x}'`:              {"-c", "x=-0.0000503; echo ${x}"},
		`sh -c "x={x}; echo $x $HOME"`:          {"-c", "x=-0.0000503; echo $x $HOME"},
		`sh ~/s $HOME/s "${HOME}/s" a~/s '~/s'`: {"/home/a b/s", "/home/a b/s", "/home/a b/s", "a~/s", "~/s", "-0.0000503"},
		"sh --b={x} \\\n '{print}' {} $1":       {"--b=-0.0000503", "{print}", "{}", "$1"},
	} {
		p, err := New(command, []string{"x"}, "")
		require.NoError(t, err, command)
		assert.Equal(t, want, p.arguments([]float64{-5.03e-5}), command)
	}
	for command, want := range map[string]string{
		"sh {x} --y={y}": "has {y}, and there is no such variable", "sh $NO_SUCH_NAME/s": "$NO_SUCH_NAME, which is not set",
		"sh 'a": "open quote", "sh `date`": "no shell runs it", " ": "is empty",
	} {
		_, err := New(command, []string{"x"}, "")
		assert.ErrorContains(t, err, want, command)
	}
}

func TestAStrayPlaceIsNamedIfTheProgramTripsOnIt(t *testing.T) {
	p, err := New(`sh -c 'echo {x} {y}'`, []string{"x"}, "")
	require.NoError(t, err)
	_, _, err = p.Run(t.Context(), []float64{1})
	assert.ErrorContains(t, err, "{y} is no variable")
}

func TestAStartWaitsOutAShortageOfFiles(t *testing.T) {
	codes := []syscall.Errno{syscall.EMFILE, syscall.EBADF, syscall.ENOENT}
	err := new(starts).start(t.Context(), func() error {
		err := &os.PathError{Op: "fork/exec", Err: codes[0]}
		codes = codes[1:]
		return err
	})
	assert.ErrorIs(t, err, syscall.ENOENT)
}

func TestALevelIsOneArgument(t *testing.T) {
	levels := []string{"a b", `it's "so"`, "{θ}", "$HOME `date`", "two\nlines", "", "$1"}
	p, err := New(`sh -c 'printf %s "$1" >got; echo 1' sh {opt} --opt={opt} {θ} {learning-rate} {model.depth} '{batch size}'`,
		[]string{"opt", "θ", "learning-rate", "model.depth", "batch size"}, t.TempDir())
	require.NoError(t, err)
	p.Levels = map[int][]string{0: levels}
	require.NoError(t, p.Check())
	for i, level := range levels {
		x := []float64{float64(i), -1e300, 1e300, 4e15, -1e20}
		assert.Equal(t, []string{level, "--opt=" + level, "-1e+300", "1e+300", "4000000000000000", "-100000000000000000000"}, p.arguments(x)[3:])
		_, _, err = p.Run(t.Context(), x)
		require.NoError(t, err)
		got, _ := os.ReadFile(p.Dir + "/got")
		assert.Equal(t, level, string(got))
	}
	_, _, err = p.Run(t.Context(), []float64{7, 0, 0, 0, 0})
	assert.ErrorContains(t, err, "7 is none of them")
}

func TestAMisspeltPlaceIsNamed(t *testing.T) {
	for _, command := range []string{"sh {learning-rte}", "sh -c 'echo {learning-rte}'", "sh {learning-rate} {learning-rte}"} {
		_, err := New(command, []string{"learning-rate"}, "")
		assert.Regexp(t, `no variable \{learning-rte\}|\{learning-rte\}, and there is no such variable`, err, command)
	}
}

func TestALevelNeverBecomesCode(t *testing.T) {
	for command, code := range map[string]bool{
		`sh -c 'sim {o}'`: true, `/bin/bash -eo pipefail -lc "sim '{o}'"`: true, `bash -c -e {o}`: true, `timeout 5 python3.12 -u -c 'f("{o}")'`: true,
		`python '-cf("{o}")'`: true, `perl -e 1 -e 'f({o})'`: true, `awk -v a=1 'BEGIN { print "{o}" }'`: true, `ssh -p 22 host sim {o}`: true, `cmd /q /c sim {o}`: true,
		`sh -c 'sim "$1"' sh {o}`: false, `sh run.sh -c {o}`: false, `python -m sim -c {o}`: false, `python -c 'f()' {o}`: false,
		`awk -f sim.awk {o}`: false, `sim --via ssh {o}`: false, `sim -c {o}`: false, `Rscript sim.R -e {o}`: false, `sh -c sim`: false,
	} {
		p, err := New("env "+command, []string{"o"}, "")
		require.NoError(t, err)
		p.Levels = map[int][]string{0: {"adam", "l-bfgs_1.5+", "größe"}}
		assert.NoError(t, p.Check(), command)
		for _, level := range []string{"a b", "a;b", "$a", ""} {
			if p.Levels[0] = []string{"adam", level}; code {
				assert.ErrorContains(t, p.Check(), "would be run as code", command)
			} else {
				assert.NoError(t, p.Check(), command)
			}
		}
	}
}
