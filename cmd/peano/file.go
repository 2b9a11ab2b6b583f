package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/run/datafile"
)

const maxFile = 4 * formula.MaxText

// readProblem reads a problem file. Its paths are taken from its own folder.
func readProblem(path string) (*options, error) {
	text, err := readText(path)
	if err != nil {
		return nil, badInput("%w", err)
	}
	if text, err = withFewKeys(text); err != nil {
		return nil, badInput("%s: %w", path, err)
	}
	text, fault := asMeant(text)
	file, err := decode(text)
	if file.Version != 0 && file.Version != 1 {
		return nil, badInput("%s has version %d, and this release reads version 1", path, file.Version)
	}
	if fault != nil {
		return nil, badInput("%s: %w", path, fault)
	} else if err != nil {
		return nil, badInput("%s: %s", path, explain(err, text))
	}
	resolve := func(name reflect.Value) {
		if name.String() != "" && !filepath.IsAbs(name.String()) {
			name.SetString(filepath.Join(filepath.Dir(path), name.String()))
		}
	}
	eachOption(&file.options, func(name string, value reflect.Value) {
		switch {
		case !takesPath(fileKeys[looseKey(name)]):
		case value.Kind() == reflect.Slice:
			for _, element := range value.Seq2() {
				resolve(element)
			}
		default:
			resolve(value)
		}
	})
	return &file.options, nil
}

// withFewKeys cuts a text after more keys than a good file can have. One of those is at
// fault then, and the decoder's time grows with the square of their number.
func withFewKeys(text string) (string, error) {
	const mostKeys = 200
	var parser unstable.Parser
	parser.Reset([]byte(text))
	for keys := 0; parser.NextExpression(); keys++ {
		name := parser.Expression().Key()
		name.Next()
		if keys == mostKeys {
			return text[:strings.LastIndexByte(text[:name.Node().Raw.Offset], '\n')+1], nil
		} else if countKeys(parser.Expression()) > mostKeys {
			return "", fmt.Errorf("line %d has a table, which no key takes", parser.Shape(name.Node().Raw).Start.Line)
		}
	}
	return text, nil // the decoder reports any fault of syntax
}

func countKeys(node *unstable.Node) (count int) {
	if node.Kind == unstable.Key {
		return 1
	}
	for children := node.Children(); children.Next(); {
		count += countKeys(children.Node())
	}
	return count
}

type problemFile struct {
	Version int `toml:"version"`
	options
}

func decode(text string) (file problemFile, err error) {
	err = toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&file)
	return file, err
}

// readText returns the same text for UTF-8 and UTF-16, and for any line endings.
func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFile+1))
	if err != nil {
		return "", err
	} else if len(data) > maxFile {
		return "", fmt.Errorf("%s is above the limit of %d bytes", path, maxFile)
	}
	text, err := datafile.Unicode(string(data))
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) {
			return "", fmt.Errorf("%s: line %d is not UTF-8: save the file as UTF-8", path, i+1)
		}
	}
	return text, nil
}

var (
	// A backslash is often no escape that TOML knows, or hides the closing quote.
	openPath  = regexp.MustCompile(`"[A-Za-z]:\\[^\\]|=\s*"[^"]*\\"\s*$`)
	bareTruth = regexp.MustCompile(`=\s*(True|TRUE|False|FALSE|(?i:yes|no|on|off))\s*(#|$)`)
	bareText  = regexp.MustCompile(`^\s*[\w-]+\s*=\s*\[?\s*([\pL./~\\]|[0-9.]+[smh]\b)[^"']*$`)
)

// explain names the line of a fault, and its likely cause.
func explain(err error, text string) string {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return fmt.Sprintf("line %d: unknown key %q: the keys are the flags of peano minimize, without their leading dashes", line, strings.Join(unknown.Errors[0].Key(), "."))
	}
	fault, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		// The decoder gives no place for a bare number where a time should be.
		for i, line := range strings.Split(text, "\n") {
			if _, alone := decode(line); alone != nil && alone.Error() == err.Error() {
				return fmt.Sprintf("line %d: %v", i+1, err)
			}
		}
		return strings.TrimPrefix(err.Error(), "toml: ")
	}
	line, column := fault.Position()
	message, source := strings.TrimPrefix(fault.Error(), "toml: "), strings.Split(text, "\n")[line-1]
	switch before := source[:min(column, len(source))]; {
	case strings.Contains(message, "table"):
		message = `no key takes a table: write each as key = value, and the variables as var = ["x=0:1", "y=0:1"]`
	case strings.Contains(message, "[]string"):
		message = `this key takes a list of texts, as in var = ["x=0:1", "y=0:1"]`
	case strings.Contains(message, "struct field"):
		message, _, _ = strings.Cut(message, " into struct field")
		message = "this key takes no" + strings.TrimPrefix(message, "cannot decode TOML")
		if strings.HasSuffix(fault.Error(), "of type int") {
			message += ": write a whole number, such as 1000"
		}
	case strings.Contains(source, `\`) && (strings.Contains(message, "escape") || openPath.MatchString(source)):
		message = backslashAdvice
	case strings.HasSuffix(before, ",") && commaInNumber.MatchString(source):
		message = "a number has a decimal comma: write 1.5 for one and a half"
	case strings.Contains(source, "\u00a0"):
		message = "there is a no-break space: type a plain one"
	case strings.ContainsAny(source, "“”‘’"):
		message = `there are curly quotes: write " or '`
	case bareTruth.MatchString(source):
		message = "write true or false, in small letters"
	case bareText.MatchString(source):
		message += ": a text needs quotes, as in key = 'text'"
	}
	return fmt.Sprintf("line %d: %s", line, message)
}
