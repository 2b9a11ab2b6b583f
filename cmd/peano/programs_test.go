//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// script returns the arguments to minimize a shell script of x, which runs in the bench's folder.
func (b bench) script(text string, more ...string) []string {
	require.NoError(b.t, os.WriteFile(b.path("script"), fmt.Appendf(nil, "cd '%s'\necho $$ $1 >>calls\n%s\n", b.dir, text), 0o644))
	return append([]string{"minimize", "--exec", fmt.Sprintf("sh '%s' {x}", b.path("script")), "--var", "x=0:1", "--journal", b.path("journal")}, more...)
}

// under starts peano from a shell, after some commands.
func (b bench) under(setUp string, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(b.t.Context(), "sh", append([]string{"-c", setUp + `; exec "$@"`, "sh", os.Args[0], "peano"}, args...)...)}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	require.NoError(b.t, p.Start())
	return p
}

func (p *process) exitCode() int {
	_ = p.Wait()
	return p.ProcessState.ExitCode()
}

// awaitSilence waits until no process adds to a file any more.
func (b bench) awaitSilence(name string) {
	require.Eventually(b.t, func() bool {
		before := len(b.lines(name, ""))
		time.Sleep(500 * time.Millisecond)
		return len(b.lines(name, "")) == before
	}, 30*time.Second, time.Millisecond)
}

func TestAProgramThatStopsWorkingStopsTheRun(t *testing.T) {
	for _, flags := range []string{"", "--workers 4", "--workers 4 --async"} {
		t.Run(flags, func(t *testing.T) {
			b := newBench(t)
			const text = `[ -e mended ] || [ $(wc -l <calls) -le 28 ] || { printf 'checking out\nno licence\n' >&2; exit 1; }; echo $1`
			args := b.script(text, words("--json --max-trials 100 "+flags)...)
			got := call(t.Context(), args...)
			assert.Equal(t, exitFault, got.code)
			assert.Contains(t, got.stderr, "the program does not work any more")
			assert.Contains(t, got.stderr, "checking out\nno licence")
			assert.Less(t, len(b.lines("calls", "")), 50)

			appendLine(b.path("mended"), "")
			a := parseAnswer(t, call(t.Context(), args...).stdout)
			assert.Equal(t, []int{100, 0}, []int{a.Trials, a.Failed})
			assert.Greater(t, a.Resumed, 20)
		})
	}
}

func TestAHangUpUnderNohupEndsNoRun(t *testing.T) {
	b := newBench(t)
	p := b.under("trap '' HUP", b.script("sleep 0.05; echo $1", "--max-trials", "10")...)
	b.await("calls", "", 1)
	require.NoError(t, p.Process.Signal(syscall.SIGHUP))
	assert.Zero(t, p.exitCode())
	assert.Len(t, b.lines("journal", "x "), 10)
}

func TestProgramsThatEndWithUsAreNoTrials(t *testing.T) {
	b := newBench(t)
	p := b.peano(b.script("sleep 60", "--workers", "3")...)
	b.await("calls", "", 3)
	for _, line := range b.lines("calls", "") {
		var group int
		_, _ = fmt.Sscan(line, &group)
		require.NoError(t, syscall.Kill(-group, syscall.SIGTERM))
	}
	time.Sleep(50 * time.Millisecond)
	require.NoError(t, p.Process.Signal(syscall.SIGTERM))
	assert.Equal(t, exitInterrupted, p.exitCode())
	assert.Empty(t, b.lines("journal", "x "))
}

func TestAShortageOfFilesFailsNoTrial(t *testing.T) {
	b := newBench(t)
	p := b.under("ulimit -n 48", b.script("sleep 0.2; echo $1", words("--json --workers 40 --max-trials 60")...)...)
	require.Zero(t, p.exitCode(), p.stderr.String())
	a := parseAnswer(t, p.stdout.String())
	assert.Equal(t, []int{60, 0}, []int{a.Trials, a.Failed})
}

func TestAClosedPipeLosesNeitherFilesNorResult(t *testing.T) {
	b := newBench(t)
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	p := &process{Cmd: exec.Command(os.Args[0], append([]string{"peano"}, b.script("sleep 0.05; echo $1", "--csv", b.path("csv"))...)...)}
	p.Stdout, p.Stderr = writer, &p.stderr
	require.NoError(t, p.Start())
	b.await("journal", "x ", 3)
	reader.Close()
	require.NoError(t, p.Process.Signal(os.Interrupt))
	assert.Equal(t, exitInterrupted, p.exitCode())
	assert.Len(t, b.lines("csv", ""), 1+len(b.lines("journal", "x ")))
	assert.Contains(t, p.stderr.String(), "cancelled; the best point found")
}

func TestAnOutputThatIsTheJournalByALinkIsRefused(t *testing.T) {
	b := newBench(t)
	require.NoError(t, os.Symlink(b.dir, b.path("folder")))
	require.NoError(t, os.Symlink(b.path("journal"), b.path("dangling")))
	for _, csv := range []string{"folder/journal", "dangling"} {
		got := call(t.Context(), b.script("echo 1", "--max-trials", "1", "--csv", b.path(csv))...)
		assert.Equal(t, exitBadInput, got.code)
		assert.Contains(t, got.stderr, "would be overwritten")
		assert.NoFileExists(t, b.path("journal"))
	}
}

func TestAProgramThatTimesOutHasTimeToEnd(t *testing.T) {
	b := newBench(t)
	// The child saves its work after its parent has gone, and another never ends by itself.
	const text = `(trap 'sleep 0.3; echo saved >saved; exit' TERM; while :; do sleep 0.05; done) >/dev/null 2>&1 &
(trap '' TERM; while :; do echo >>beats; sleep 0.05; done) & wait`
	got := call(t.Context(), b.script(text, words("--max-trials 1 --trial-timeout 1s")...)...)
	assert.Contains(t, got.stderr, "timed out after 1s")
	assert.FileExists(t, b.path("saved"))
	b.awaitSilence("beats")
}

func TestNoProgramOutlivesUs(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGQUIT} {
		t.Run(signal.String(), func(t *testing.T) {
			b := newBench(t)
			p := b.peano(b.script(`(for i in $(seq 2000); do echo >>beats; sleep 0.05; done) & wait`, "--workers", "2")...)
			b.await("beats", "", 6)
			require.NoError(t, p.Process.Signal(signal))
			_ = p.Wait()
			b.awaitSilence("beats")
		})
	}
}

func TestAProgramThatAsksTheTerminalFailsAloud(t *testing.T) {
	if _, err := exec.LookPath("script"); err != nil {
		t.Skip("there is no script command to make a terminal")
	}
	b := newBench(t)
	line := append([]string{os.Args[0], "peano"}, b.script("read password </dev/tty || exit 1; echo 1", "--timeout", "20s")...)
	output, _ := exec.CommandContext(t.Context(), "script", "-qc", `"`+strings.Join(line, `" "`)+`"`, "/dev/null").CombinedOutput()
	assert.Contains(t, string(output), "/dev/tty")
}

func TestErrorOutputCannotDriveTheTerminal(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), b.script(`printf '\033[31mred\033]0;title\007 \342\200\256evil\n' >&2; exit 1`, "--csv", b.path("csv"))...)
	assert.Contains(t, got.stderr, `exit status 1: red\x1b]0;title\a \u202eevil`)
	assert.NotContains(t, got.stderr+strings.Join(b.lines("csv", ""), ""), "\u202e")
}

// 49ccefe wrote this journal, and ran the command with a tab and a line break in it.
func TestResumesAJournalWhoseCommandIsCutDifferently(t *testing.T) {
	b := newBench(t)
	content, err := os.ReadFile("testdata/version1-command.journal")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(b.path("journal"), content, 0o644))
	got := call(t.Context(), "minimize", "--exec", `sh -c 'echo $1' "C:\temp\new" {x} ~/data $HOME`, "--var", "x=0:1", "--journal", b.path("journal"), "--max-trials", "8", "--json")
	assert.Equal(t, 5, parseAnswer(t, got.stdout).Resumed)
}

func TestAWrappedValueIsRead(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), b.script(`echo "val_loss: $1"; echo Done.`, words("--json --max-trials 5")...)...)
	a := parseAnswer(t, got.stdout)
	assert.Equal(t, []int{5, 0}, []int{a.Trials, a.Failed})
	assert.Equal(t, a.X["x"], *a.F)
}

func TestUnreadableOutputStopsTheRunAfterOneTrial(t *testing.T) {
	for flags, calls := range map[string]int{"": 1, "--workers 3": 3, "--workers 3 --async": 3} {
		t.Run(flags, func(t *testing.T) {
			b := newBench(t)
			got := call(t.Context(), b.script(`echo "epoch 3 val_loss: $1 lr: 0.1"`, words(flags)...)...)
			assert.Equal(t, exitNoValidPoint, got.code)
			assert.Contains(t, got.stderr, "--read val_loss")
			assert.LessOrEqual(t, len(b.lines("calls", "")), calls)
			assert.Empty(t, b.lines("journal", "x "))
		})
	}
}

func TestAMessageInAFailingRegionStopsNoRun(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), b.script(`case $1 in 0.[3-6]*) echo "diverged at step: 12";; *) echo $1;; esac`, words("--json --max-trials 12 --guess x=0.5")...)...)
	a := parseAnswer(t, got.stdout)
	assert.Equal(t, 12, a.Trials)
	assert.Positive(t, a.Failed)
}
