package program

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/run/health"
)

// unreadable is an error that matches health.ErrUnreadable, without its words.
type unreadable struct{ error }

func (unreadable) Is(target error) bool { return target == health.ErrUnreadable }

// advise adds to an error the flag that would read the output. If no output was ever
// read, and this one shows no sign of a point where the program fails, the error matches
// health.ErrUnreadable.
func (p *Program) advise(err error, stdout, stderr string, neverRead bool) error {
	advice, sure := p.flagFor(err, stdout, stderr)
	if advice == "" {
		return err
	}
	err = fmt.Errorf("%w; %s", err, advice)
	if sure && neverRead && !looksFailed(stdout, stderr) {
		return unreadable{err}
	}
	return err
}

// looksFailed reports whether the outputs end as those of a failed run might.
func looksFailed(stdout, stderr string) bool {
	doubtful := func(line string) bool {
		// "t" stands for "can't" and its like, not for a time.
		return slices.ContainsFunc(wordsOf(harmless.ReplaceAllString(line, " ")), func(w string) bool {
			return doubtWord.MatchString(w) && (w != "t" || strings.Contains(line, "n't"))
		})
	}
	return slices.ContainsFunc(append(lastLines(stdout, closeLines), lastLines(stderr, closeLines)...), reportsFailure) ||
		slices.ContainsFunc(lastLines(stdout, 1), doubtful)
}

// flagFor returns advice, or nothing. sure says that what it would read is very likely the value.
func (p *Program) flagFor(err error, stdout, stderr string) (advice string, sure bool) {
	count, miscounted := errors.AsType[countError](err)
	_, missing := errors.AsType[missingLabel](err)
	switch {
	case miscounted && count.has > count.want:
		return fmt.Sprintf("if the others are constraints, give --constraints %d; if all are objectives, --objectives %d", count.has-1-p.Further, count.has), count.finite
	case miscounted && len(p.Read) == 1:
		seen := labelsIn(stderr+"\n"+stdout, 1)
		return "if the constraints have labels of their own, give a --read for each" + listed(seen), count.finite && len(seen) >= count.want
	case miscounted && count.has <= p.Further:
		return "", false
	case miscounted && count.has > 0:
		// Where it fails, a program may well print one large number, or fewer constraints.
		return fmt.Sprintf("if it has no more, give --constraints %d", count.has-1-p.Further), false
	case len(p.Read) > 0 && !missing:
		return "", false
	}
	last := lastLines(stdout, 1)
	if last != nil && missing && len(p.Read) == 1 {
		if values, err := readList(last[0], readNumber); err == nil && len(values) == 1+p.Constraints {
			return "without --read, its last line would be read" + listed(labelsIn(stdout, 1)), false
		}
	}
	seen := slices.DeleteFunc(labelsIn(stderr+"\n"+stdout, 1), func(l seenLabel) bool {
		_, variable := p.places["{"+l.name+"}"]
		return variable && !hasWord(l.name, valueWord) || slices.Contains(p.Read, l.name)
	})
	if len(seen) == 0 {
		return "", false
	}
	best := slices.MaxFunc(seen, func(a, b seenLabel) int { return cmp.Compare(a.rank(), b.rank()) })
	if best.whole && !hasWord(best.name, valueWord) && (reportsFailure(best.name) || looksFailed(stdout, "")) {
		return "", false // the number of an error, or of the step that it came at
	}
	advice = "if that is the value, give --read " + quoted(best.name)
	if len(seen) > 1 {
		advice = "name the value, as with --read " + quoted(best.name) + listed(seen)
	} else if last == nil || !strings.Contains(last[0], best.name) || missing {
		advice = fmt.Sprintf("if %s is the value, give --read %s", best.name, quoted(best.name))
	}
	if len(best.values) != 1+p.Constraints && len(p.Read) == 0 && p.Constraints > 0 {
		advice += ", and a --read for each constraint that has its own label"
	}
	return advice, finite(best.values) && (hasWord(best.name, valueWord) || !(best.whole && hasWord(best.name, progressWord)) && !endsInProse(cmp.Or(stdout, stderr)))
}

// rank orders labels by how likely each is to be the objective's.
func (l seenLabel) rank() int {
	// Each sign counts for more than all those after it.
	rank := 0
	for _, sign := range []bool{hasWord(l.name, valueWord), !hasWord(l.name, progressWord), !l.whole, !strings.Contains(l.name, "train"), hasWord(l.name, datasetWord)} {
		if rank *= 2; sign {
			rank++
		}
	}
	return rank
}

// endsInProse reports whether the last line, closing remarks aside, says more than labels and values do.
func endsInProse(text string) bool {
	// Enough for "Total drag force = 3.5 N", and too few for most sentences.
	const wordsPerValue = 4
	for _, line := range lastLines(text, closeLines) {
		if !closingRemark(line) && strings.Trim(line, "]}") != "" {
			return len(anyLabel.FindAllString(line, -1)) > wordsPerValue*len(labelsIn(line, 1))
		}
	}
	return false
}

func listed(seen []seenLabel) string {
	const most = 8
	if len(seen) == 0 {
		return ""
	}
	var names []string
	for _, l := range slices.Backward(seen[:min(len(seen), most)]) {
		names = append(names, quoted(l.name))
	}
	return " (it printed " + strings.Join(names, ", ") + ")"
}

// quoted returns a label as it is typed in a shell.
func quoted(label string) string {
	if plain.MatchString(label) {
		return label
	}
	return "'" + strings.ReplaceAll(label, "'", `'\''`) + "'"
}
