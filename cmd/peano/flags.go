package main

import (
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/peano-opt/peano/internal/run/version"
)

func newParser(line *commandLine, stdout, stderr io.Writer) *kong.Kong {
	return kong.Must(line, kong.Name("peano"), kong.Description(description), kong.Vars{"version": "peano " + version.String()},
		kong.Writers(stdout, stderr), kong.WithHyphenPrefixedParameters(true), kong.ConfigureHelp(kong.HelpOptions{NoExpandSubcommands: true}),
		kong.KindMapper(reflect.Int, kong.MapperFunc(decodeCount)))
}

// decodeCount reads 010 as ten, and 1e3 as a thousand.
func decodeCount(ctx *kong.DecodeContext, target reflect.Value) error {
	var text string
	if err := ctx.Scan.PopValueInto("number", &text); err != nil {
		return err
	}
	n, err := strconv.ParseInt(text, 10, 0)
	if err != nil {
		// In 1.000 the point may stand between thousands.
		x, fault := strconv.ParseFloat(text, 64)
		if fault == nil && x == math.Trunc(x) && math.Abs(x) < math.MaxInt && !strings.HasSuffix(text, ".000") {
			n, err = int64(x), nil
		} else {
			n, err = strconv.ParseInt(text, 0, 0)
		}
	}
	if err != nil {
		return fmt.Errorf("%q is no whole number: write one as 1000 or 1e3", text)
	}
	target.SetInt(n)
	return nil
}

// joinValues makes one word of a flag and a value that begins with a dash, as a formula
// may. It refuses a flag that would be taken for the value of the one before it.
func joinValues(app *kong.Node, args []string) ([]string, error) {
	args = slices.Clone(args)
	takesValue := map[string]bool{}
	for _, node := range append(app.Leaves(false), app) {
		for _, flag := range node.Flags {
			takesValue["--"+flag.Name] = !flag.IsBool()
		}
	}
	for i := 0; i+1 < len(args) && args[i] != "--"; i++ {
		if !takesValue[args[i]] {
			continue
		}
		flag, value := args[i], args[i+1]
		name, _, _ := strings.Cut(value, "=")
		_, isFlag := takesValue[name]
		if isFormula := flag == "--formula" || flag == "--constraint"; isFlag || !isFormula && (value == "-h" || strings.HasPrefix(value, "--")) {
			return nil, fmt.Errorf("%s has no value: %s follows it. If that is the value, write %[1]s=%[2]s", flag, value)
		}
		if strings.HasPrefix(value, "-") {
			args = slices.Replace(args, i, i+2, flag+"="+value)
		} else {
			i++
		}
	}
	return args, nil
}

// givenFlags returns the names of the flags on the command line.
func givenFlags(command *kong.Context) map[string]bool {
	names := map[string]bool{}
	for _, step := range command.Path {
		if step.Flag != nil {
			names[step.Flag.Name] = true
		}
	}
	return names
}

// warnOfReplaced names a function that a later one replaces. Scripts override flags so, and it is no error.
func warnOfReplaced(command *kong.Context, c *console) {
	counts := map[string]int{}
	for _, step := range command.Path {
		if step.Flag != nil {
			counts[step.Flag.Name]++
		}
	}
	for _, f := range [][2]string{{"formula", "give each as an --objective"}, {"exec", "have one program print them all, and give --objectives N"}} {
		if counts[f[0]] > 1 {
			c.say("--%s is given %d times, and only the last counts. For several objectives, %s", f[0], counts[f[0]], f[1])
		}
	}
}
