package program

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// plain matches a text that a shell leaves as it is.
var plain = regexp.MustCompile(`^[\pL\pM\pN_.,:/@=+-]+$`)

// checkLevels refuses a level that would not reach the program as the text it is.
func (p *Program) checkLevels() error {
	code := codeWords(p.words)
	for w, word := range p.words {
		for _, place := range p.placeholder.FindAllString(word, -1) {
			i, known := p.places[place]
			if !known {
				continue
			}
			for _, level := range p.Levels[i] {
				if strings.Contains(level, "\x00") {
					return fmt.Errorf("the category %.80q of %s has a zero byte, which no argument can hold", level, place)
				} else if in := code[w]; in != nil && !plain.MatchString(level) {
					return fmt.Errorf("%s stands in a script, where its category %.80q would be run as code: %s", place, level, strings.ReplaceAll(in.advice, "{}", place))
				}
			}
		}
	}
	return nil
}

// checkPoint is for a point from a coordinator, which may have other levels than we do.
func (p *Program) checkPoint(x []float64) error {
	for i, levels := range p.Levels {
		if v := x[i]; levels != nil && (v != math.Trunc(v) || v < 0 || v >= float64(len(levels))) {
			return fmt.Errorf("variable %d has %d categories, counted from 0, and %v is none of them", i+1, len(levels), v)
		}
	}
	return nil
}

// interpreter is a program that takes code on its command line.
type interpreter struct {
	name *regexp.Regexp
	// code matches the option that code follows. If it is nil, the first operand is code.
	code *regexp.Regexp
	// valued matches the other options that take the next word.
	valued *regexp.Regexp
	// joins says that all the words from there on are joined into the code.
	joins  bool
	advice string
}

func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

var interpreters = func() []interpreter {
	const inFile = "put the script in a file, and pass {} to that as an argument"
	return []interpreter{
		{whole(`(ba|da|a|z|k|mk|c|tc|fi)?sh`), whole(`-[a-zA-Z]*c[a-zA-Z]*|--command`), whole(`[-+][a-z]*[oO]|--rcfile|--init-file`), false, `pass it as an argument, as in sh -c './sim "$1"' sh {}`},
		{whole(`python|pypy|py`), whole(`(?s)-[bBdEiIOqsSuv]*c.*`), whole(`-[WX]`), false, `pass it as an argument, as in python -c 'import sys; print(f(sys.argv[1]))' {}`},
		{whole(`perl|ruby|node|lua|julia|r|rscript|octave|octave-cli`), whole(`(?s)-[lnpaw]*[eE].*|-p|--print|--eval(=.*)?`), whole(`-[Irt]`), false, inFile},
		{whole(`php|matlab`), whole(`-r|-batch`), whole(`-d|-sd|-logfile`), false, inFile},
		{whole(`[gmn]?awk`), nil, whole(`-[vF]`), false, `pass it as an argument, as in awk 'BEGIN { print f(ARGV[1]) }' {}`},
		{whole(`cmd|powershell|pwsh`), whole(`(?i)/[ck]|-c|-command`), whole(`(?i)-executionpolicy`), true, "call the program itself, with {} as an argument"},
		{whole(`ssh`), nil, whole(`-[bcDEeFIiJLlmOopQRSWw]`), true, "ssh hands all its words to a shell, so call a script of your own that quotes {}"},
	}
}()

// batchFile stands for cmd.exe, which Windows starts for one, and which reads all its arguments.
var batchFile = interpreter{advice: "a batch file's arguments are code, so call the program itself, with {} as an argument"}

// codeWords returns the words of a command that are code, by their index. An interpreter
// may stand anywhere, as it does after env, timeout or docker run.
func codeWords(words []string) map[int]*interpreter {
	code := map[int]*interpreter{}
	for i, word := range words {
		name := strings.TrimSuffix(strings.ToLower(filepath.Base(word)), ".exe")
		in, first, end := &batchFile, 1, len(words)
		if extension := filepath.Ext(name); i > 0 || extension != ".bat" && extension != ".cmd" {
			name = strings.TrimRight(name, "0123456789.")
			k := slices.IndexFunc(interpreters, func(in interpreter) bool { return in.name.MatchString(name) })
			// With no option to mark its code, a name after an option is taken for that one's value.
			if k < 0 || interpreters[k].code == nil && i > 0 && strings.HasPrefix(words[i-1], "-") {
				continue
			}
			in = &interpreters[k]
			first, end = in.script(words, i+1)
		}
		for w := first; w < end; w++ {
			code[w] = in
		}
	}
	return code
}

// script returns the range of the words that are code. The arguments begin at start.
func (in *interpreter) script(words []string, start int) (first, end int) {
	marked := in.code == nil
	for w := start; w < len(words); w++ {
		switch word := words[w]; {
		case in.code != nil && in.code.MatchString(word):
			if marked = true; strings.Contains(word, "{") {
				return w, w + 1 // the code is joined to its option
			}
		case in.valued.MatchString(word):
			w++
		case word == "-f" && in.code == nil && !in.joins: // awk's script is in a file
			return 0, 0
		case marked && in.joins:
			return w, len(words)
		case strings.HasPrefix(word, "-") && !strings.ContainsAny(word, "{ ") || in.joins && strings.HasPrefix(word, "/"):
		case marked:
			// Perl and its like take several pieces of code.
			if w+1 < len(words) && words[w+1] == words[w-1] {
				_, end = in.script(words, w+1)
			}
			return w, max(end, w+1)
		case !strings.HasPrefix(word, "-"):
			return 0, 0 // a file, to which the other words go
		}
	}
	return 0, 0
}
