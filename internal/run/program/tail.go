package program

import (
	"regexp"
	"strings"
)

const (
	// maxOutput is how much of the end of each output is kept.
	maxOutput = 64 << 10
	// edge is how near to a cut a label is not looked at, as its start or its values may be
	// gone. The pieces overlap by more, so the one before or after has it whole.
	edge = maxOutput / 4
)

// tail keeps the end of what is written to it, and the last value of each label.
type tail struct {
	data   []byte
	cut    bool
	labels []labelSearch
}

func newTail(labels []string) *tail {
	t := &tail{}
	for _, label := range labels {
		t.labels = append(t.labels, labelSearch{label: bareLabel(label)})
	}
	return t
}

func (t *tail) Write(p []byte) (int, error) {
	if t.data = append(t.data, p...); len(t.data) > 2*maxOutput {
		t.search(edge)
		t.data, t.cut = append(t.data[:0], t.data[len(t.data)-maxOutput:]...), true
	}
	return len(p), nil
}

// search looks for the labels in what is kept, but for so many bytes at its end.
func (t *tail) search(unfinished int) {
	if t.labels == nil {
		return
	}
	text, from := t.text(), 0
	if t.cut {
		from = min(edge, len(text)/4) // it may have been colour codes for the most part
	}
	for i := range t.labels {
		t.labels[i].search(text, from, len(text)-unfinished)
	}
}

func (t *tail) String() string { return string(t.data[max(0, len(t.data)-maxOutput):]) }

var colour = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

// text returns all that is kept, without colour codes and byte-order marks.
func (t *tail) text() string {
	return strings.ReplaceAll(colour.ReplaceAllString(string(t.data), ""), "\ufeff", "")
}

// lastLines returns up to count lines that are not blank, trimmed, the last one first.
func lastLines(text string, count int) (lines []string) {
	for text = strings.TrimSpace(text); text != "" && len(lines) < count; {
		start := strings.LastIndexAny(text, "\r\n") + 1
		lines, text = append(lines, strings.TrimSpace(text[start:])), strings.TrimSpace(text[:start])
	}
	return lines
}
