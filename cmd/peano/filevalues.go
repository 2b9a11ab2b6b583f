package main

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2/unstable"
)

// fileKeys has the field of each key of a problem file, by its looseKey.
var fileKeys = func() map[string]reflect.StructField {
	fields := map[string]reflect.StructField{}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[problemFile]()) {
		if name := field.Tag.Get("toml"); name != "" {
			fields[looseKey(name)] = field
		}
	}
	return fields
}()

// looseKey is the same for max-trials, max_trials, maxTrials and --max-trials.
func looseKey(name string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
}

func takesPath(field reflect.StructField) bool { return field.Tag.Get("placeholder") == "FILE" }

// asMeant respells the keys and values of a problem file that have one meaning, and that
// the decoder would refuse. Each stays on its line. With an error, the text is as it was.
func asMeant(text string) (string, error) {
	var parser unstable.Parser
	var out strings.Builder
	copied := 0
	replace := func(node *unstable.Node, with string) {
		out.WriteString(text[copied:node.Raw.Offset] + with)
		copied = int(node.Raw.Offset + node.Raw.Length)
	}
	// The decoder reports faults of syntax, tables and unknown keys.
	for parser.Reset([]byte(text)); parser.NextExpression() && parser.Expression().Kind == unstable.KeyValue; {
		keys, value := parser.Expression().Key(), parser.Expression().Value()
		keys.Next()
		field, known := fileKeys[looseKey(string(keys.Node().Data))]
		if !known || !keys.IsLast() {
			continue
		}
		name := field.Tag.Get("toml")
		replace(keys.Node(), name)
		if lost := lostPath(&parser, value, field); lost != nil {
			return text, fmt.Errorf("line %d: %s", parser.Shape(lost.Raw).Start.Line, backslashAdvice)
		}
		if meant, err := valueAsMeant(&parser, value, field.Type); err != nil {
			return text, fmt.Errorf("line %d: %s is %.40q: %w", parser.Shape(keys.Node().Raw).Start.Line, name, value.Data, err)
		} else if meant != "" {
			replace(value, meant+strings.Repeat("\n", strings.Count(string(parser.Raw(value.Raw)), "\n")-strings.Count(meant, "\n")))
		}
	}
	return out.String() + text[copied:], nil
}

var (
	decimalNumber = regexp.MustCompile(`^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$`)
	truths        = map[string]bool{"true": true, "yes": true, "on": true, "1": true, "false": false, "no": false, "off": false, "0": false}
)

// valueAsMeant returns a value as TOML of the type that its key takes, or nothing to leave it as it is.
func valueAsMeant(parser *unstable.Parser, value *unstable.Node, takes reflect.Type) (string, error) {
	if takes.Kind() == reflect.Pointer {
		takes = takes.Elem()
	}
	quoted, bare := value.Kind == unstable.String, value.Kind == unstable.Integer || value.Kind == unstable.Float
	text := strings.ReplaceAll(strings.TrimSpace(string(value.Data)), "−", "-")
	switch kind := takes.Kind(); {
	case kind == reflect.String && bare:
		return strconv.Quote(text), nil
	case kind == reflect.Slice && quoted:
		return "[" + string(parser.Raw(value.Raw)) + "]", nil
	case kind == reflect.Bool && (quoted || bare):
		truth, ok := truths[strings.ToLower(text)]
		if !ok {
			return "", errors.New("write true or false")
		}
		return strconv.FormatBool(truth), nil
	case kind == reflect.Float64 && quoted:
		x, err := fileNumber(text)
		return strconv.FormatFloat(x, 'e', -1, 64), err
	case kind == reflect.Int && (quoted || value.Kind == unstable.Float):
		// In 1.000 the point may stand between thousands.
		x, err := fileNumber(text)
		if err != nil || x != math.Trunc(x) || math.Abs(x) > 1<<53 || strings.HasSuffix(text, ".000") {
			return "", errors.New("write a whole number, as 1000 or 1e3")
		}
		return strconv.FormatInt(int64(x), 10), nil
	}
	return "", nil
}

func fileNumber(text string) (float64, error) {
	if commaInNumber.MatchString(text) {
		return 0, errors.New("it may have a decimal comma: write 1.5 for one and a half, and nothing between thousands")
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !decimalNumber.MatchString(strings.ReplaceAll(text, "_", "")) {
		return 0, errors.New("write a number, such as 4.5 or 1e-6")
	}
	return x, nil
}

const backslashAdvice = `in double quotes a backslash begins an escape, such as \t for a tab: write a Windows path in single quotes, as 'C:\temp\new', or with / for \`

// A command may hold a script with \n and \t that are meant. These are a path: C:\temp,
// .\run, and folder\train.py.
var pathInCommand = regexp.MustCompile(`(^|[\s"'=])([A-Za-z]:|\.\.?)\\([befnrt][\pL_]|[befrt][\\0-9])|` +
	`[\pL\pN_]\\[befnrt][\pL\pN_\\-]*\.(?i:exe|bat|cmd|ps1|py|jl|jar|csv|txt|dat|inp|json|toml|ya?ml|ini|cfg)($|[\s"']|\\")`)

// lostPath returns a string in which TOML has taken a path's backslashes for escapes, or nil.
func lostPath(parser *unstable.Parser, value *unstable.Node, field reflect.StructField) *unstable.Node {
	if value.Kind == unstable.Array {
		for elements := value.Children(); elements.Next(); {
			if lost := lostPath(parser, elements.Node(), field); lost != nil {
				return lost
			}
		}
	}
	if value.Kind != unstable.String || !strings.ContainsFunc(string(value.Data), unicode.IsControl) {
		return nil
	}
	raw := strings.ReplaceAll(string(parser.Raw(value.Raw)), `\\`, "/")
	if raw[0] == '"' && (takesPath(field) && strings.Contains(raw, `\`) || field.Tag.Get("placeholder") != "TEXT" && pathInCommand.MatchString(raw)) {
		return value
	}
	return nil
}
