package program

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/peano-opt/peano/internal/run/health"
)

// feed gives a program its output in pieces, as a pipe does. A form feed begins the error output.
func feed(p *Program, output string) string {
	tails := []*tail{newTail(p.Read), newTail(p.Read)}
	for i, text := range strings.Split(output, "\f") {
		for piece := range slices.Chunk([]byte(text), 4099) {
			tails[i].Write(piece)
		}
	}
	values, err := p.readValues(tails[0], tails[1])
	if errors.Is(err, health.ErrUnreadable) {
		return "stop: " + err.Error()
	} else if err != nil {
		return "fail: " + err.Error()
	}
	return fmt.Sprint(values)
}

func read(output string, count int, labels ...string) string {
	return feed(&Program{Constraints: count - 1, Read: labels, places: map[string]int{"{x}": 0}}, output)
}

func TestReadsWhatProgramsPrint(t *testing.T) {
	for output, want := range map[string]string{
		"1.5": "[1.5]", "step 1\r\nstep 2\r\n  -1.5 \r\n\r\n": "[-1.5]", "10%\r99%\r7\n": "[7]", "\ufeff+.5\n": "[0.5]", "\x1b[32m3.\x1b[0m\n": "[3]",
		"1.5D+03": "[1500]", "0.1234-102": "[1.234e-103]", "1E-2": "[0.01]", "−2": "[-2]", "1e999": "[+Inf]",
		"nan": "[NaN]", "-nan(ind)": "[NaN]", "-1.#IND00": "[NaN]", "-Infinity": "[-Inf]", "1.#INF": "[+Inf]",
		strings.Repeat("log\n", 100_000) + "4": "[4]",
	} {
		assert.Equal(t, want, read(output, 1), "%.40q", output)
	}
	assert.Equal(t, "[1 2.5 -3 4]", read("1, 2.5;-3\t4\n", 4))
}

func TestNeverMisreads(t *testing.T) {
	for output, want := range map[string]string{
		"1,5": "decimal comma", ",5 1": "decimal comma", "1.234,5": "decimal comma", "1,5E+00 2": "decimal comma",
		"1 2 3": "has 3 values, want 2", "1 2\nnext": "more than numbers", "[0,5 1,5]": "decimal comma", "1-2 3": "more than numbers",
		"0x10 1": "more than numbers", "1_0 1": "more than numbers", "****** 1": "more than numbers", " \n": "printed nothing",
		strings.Repeat("1", 200_000) + " 2": "has over 65536 bytes",
	} {
		assert.Contains(t, read(output, 2), want, "%.40q", output)
	}
}

func TestReadsALoneNumberInAWrapper(t *testing.T) {
	for _, output := range []string{
		"val_loss: 0.25", `{"loss": 0.25}`, "{'loss': np.float64(0.25)}", "[0.25]", "[[0.25]]", "(0.25,)", "tensor(0.25)", "np.float64(0.25)", "[1] 0.25", "ans = 0.25",
		"tensor([0.2500], device='cuda:0', grad_fn=<MeanBackward0>)", "tf.Tensor(0.25, shape=(), dtype=float32)", "array([0.25], dtype=float32)",
		"f(x) = 0.25", "loss 0.25", "Final energy = 2.5D-01 eV", "drag=0.25", "Final drag: 0.25", "The result is 0.25.", "epoch 1 train_loss 0.9\nval_loss: 0.25", `[1] "loss: 0.25"`,
		"0.25\nDone.", "meshing\n0.25\nSimulation finished successfully\nBye!", "loss: 0.9\nloss: 0.25\nDone in 3.2 s", "0 errors\nloss: 0.25",
	} {
		assert.Equal(t, "[0.25]", read(output, 1), output)
	}
	for _, output := range []string{"[0.25, -1, 3]", "[0.25,-1,3]", "[ 0.25 -1.    3.  ]", "[1]  0.25 -1.00  3.00", "(np.float64(0.25), -1, tensor(3.))", "f = 0.25 -1 3", "0.25 -1 3\ndone"} {
		assert.Equal(t, "[0.25 -1 3]", read(output, 3), output)
	}
	assert.Equal(t, "[NaN]", read(`{"loss": null}`, 1))
}

func TestAMessageIsAFailedTrialAndNoMore(t *testing.T) {
	for _, output := range []string{
		"diverged at step: 12", "Error 42", "error: 3", "Done in 3.2 s", "57\nSimulation failed", "10\n20\nDone.", "retries: 3", "step: 3", "x = 0.5", "exit code: 1",
		"loss: 0.9\nSimulation failed", "Simulation failed\nresidual: 1.5e3", "did not converge\n0.5\nDone.", "mesh too coarse: h=0.5", "loss: 0.3 (diverged)", "0.5\nnot done",
		"residual: 0.3\nthe solver went off to infinity", `{"error": "no mesh", "cost": 0.5}`, "penalty: 1000.5", "[3/10]", "accuracy: 85%", "loss: 1,5", "3 warnings", "[12] started",
		"loss 0.9 acc 0.1\fRuntimeError: out of memory", "loss: nan acc: nan", "Done.", "[]", "failed", "None",
	} {
		assert.Regexp(t, "^fail: ", read(output, 1), output)
	}
	assert.Regexp(t, "^fail: .*--constraints 0", read("1e10", 3))
}

func TestOutputThatAFlagWouldReadStopsTheSearch(t *testing.T) {
	for output, flag := range map[string]string{
		"epoch 3 val_loss: 0.65 train_loss: 0.2": `--read val_loss \(it printed val_loss, train_loss\)`, "1 2 3": "--constraints 2", "[1.5, 2]": "--constraints 1",
		"loss: 0.3\naccuracy: 0.9": "loss, accuracy", "{\n \"drag\": 0.3,\n \"lift\": 1.5\n}": "drag, lift", "loss: 0.3\nSaved to model.pt": "--read loss",
		"elapsed: 3.2": "--read elapsed", "makespan: 42": "--read makespan", "test error: 0.03": "--read 'test error'", "\fINFO:root:loss=0.25": "--read loss", "Total drag = 3.5 N": "--read 'Total drag'",
		"loss: 0.3\nelapsed: 3.2": "--read loss",
	} {
		assert.Regexp(t, "^stop: .*"+flag, read(output, 1), output)
	}
	assert.Regexp(t, `^stop: .*no number labelled "los".*--read loss`, read("loss: 0.3", 1, "los"))
	assert.Regexp(t, `^stop: .*--read 'val loss'`, read("val loss 0.4, train loss 0.3", 1, "loss"))
	assert.Regexp(t, `^stop: .*"kinetic energy" and "total energy"`, read("kinetic energy: 1.5\ntotal energy: 2.5", 1, "energy"))
	assert.Regexp(t, `^stop: .*a --read for each`, read("mass=3.5 stress=-1.5", 2, "mass"))
}

func TestAnotherFormIsSuspect(t *testing.T) {
	for _, c := range []struct{ label, outputs, want string }{
		{"", "0.5|drag: 1.5|12\nDone.|[3]|np.float64(2)|loss 1.5 acc 0.5", "[0.5] fail: fail: fail: [2] fail:"},
		{"", "drag: 1.5|drag: 2|nan|lift: 0.5|drag: 3|0.5|drag: 1.5", "[1.5] [2] [NaN] fail: [3] [0.5] fail:"},
		{"loss", "loss: 1|\floss=2|acc: 0.5", "[1] fail: fail:"},
		{"time", "time: 900ms|time: 1.2s|time: 800 ms", "[900] fail: [800]"},
	} {
		p := &Program{Read: strings.Fields(c.label)}
		var got []string
		for output := range strings.SplitSeq(c.outputs, "|") {
			got = append(got, strings.Fields(feed(p, output))[0])
		}
		assert.Equal(t, c.want, strings.Join(got, " "), c.outputs)
	}
}

func TestReadsTheLastNumberWithALabel(t *testing.T) {
	for _, output := range []string{
		"loss: 0.9\nloss=0.25, acc=0.5\nDone.", "step 3 loss 0.25 lr 0.1", "loss: 1\nFinal loss = 2.5D-01 eV", "{'loss': 0.25, 'epoch': 3}", `{"loss":0.25,"n":3}`,
		"loss: tensor(0.25, grad_fn=<NllLossBackward0>)", "loss=np.float64(0.25)", "{\n  \"metrics\": {\n    \"loss\": [\n 0.25\n ]\n  }\n}", `{"loss": "0.25"}`, "loss =\n\n    0.2500\n",
		"loss: 0.25 val_loss: 1 val-loss: 2 train/loss: 3 loss_2: 4 loss2: 5 val loss: 6 loss-2: 7 a.loss=8 --loss 9 lossy 10 loss (val): 11 reg loss: 12",
		"\x1b[1mloss\x1b[0m: 0.25.", "| loss | 0.25 |", "loss,0.25", "the loss is 0.25", "loss: 0.25±0.01", "loss (eV): 0.25", "Total loss: 1\nTotal loss: 0.25", "loss ..... 0.25",
		"loss: 0.25\nloss: mse\nthe loss failed to fall\nsaved loss.png", "hello\f2026-01-02 12:30:01,123 INFO loss: 0.25", "loss: 0.25\floss: 0.9", "12ms/step - loss: 0.25\r",
	} {
		assert.Equal(t, "[0.25]", read(output, 1, "loss"), output)
	}
	for _, last := range []string{"nan", "NaN,", "null}", "None", "N/A", "******", "diverged", "tensor(nan)"} {
		assert.Equal(t, "[NaN]", read("loss: 0.5\nloss: "+last, 1, "loss"), last)
	}
	for _, last := range []string{"0,25", "1,234.5", "1.234,5", "1 234.5", "1'234", "12:30", "3/10", "3 / 10", "85%", "85 %", "1.5k", "2 x 10^3", "0x1f", "1.2.3", "1e", "[0,25]", "[85%]", "tensor(0.2", "", "\n3 files"} {
		assert.Regexp(t, `^fail: its last "loss" `, read("loss: 0.5\nloss: "+last, 1, "loss"), last)
	}
	assert.Equal(t, "[1]", read(`{"val": {"a": {}, "loss": 1}, "train": {"loss": 2}}`, 1, "val.loss"))
	assert.Equal(t, "[6]", read("loss: 1 val loss: 6", 1, "val loss:"))
	assert.Equal(t, "[3 -1 NaN]", read("g2: nan\nmass=3 g1=-1", 3, "mass", "g1", "g2"))
	assert.Equal(t, "[3 -1 2]", read("out: 3, -1, 2 (ok)", 3, "out"))
}

func TestALabelIsFoundWhereverTheOutputIsCut(t *testing.T) {
	filler := strings.Repeat("one line of a log\n", 20_000)
	for _, cut := range []int{0, maxOutput, 2*maxOutput - edge, 2 * maxOutput} {
		for at := cut + 80; at < cut+100; at++ {
			assert.Equal(t, "[0.125]", read("loss: 9\n"+filler[:at-8]+"\nloss: 0.125 val_loss: 7\n"+filler, 1, "loss"), at)
		}
	}
}
