// Package apicheck checks what the commands offer against the lists in api/.
package apicheck

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Check fails if a line of the file is no longer offered, or an offer is not in it.
func Check(t *testing.T, path string, offered []string) {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	promised := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range promised {
		assert.Contains(t, offered, line, "this was promised in %s, and must keep working", path)
	}
	for _, line := range offered {
		assert.Contains(t, promised, line, "this is new: add it to %s", path)
	}
}

// Flags lists a command's subcommands and flags, each with the kind of its value.
func Flags(node *kong.Node) (lines []string) {
	lines = append(lines, node.FullPath())
	for _, flag := range node.Flags {
		lines = append(lines, fmt.Sprintf("%s --%s %s", node.FullPath(), flag.Name, kind(flag.Target.Type())))
	}
	for _, child := range node.Children {
		lines = append(lines, Flags(child)...)
	}
	return lines
}

// Keys lists a struct's keys under a tag such as json, each with the kind of its value.
func Keys(t reflect.Type, tag, prefix string) (lines []string) {
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get(tag), ",")
		if name == "" {
			continue
		}
		lines = append(lines, prefix+name+" "+kind(field.Type))
		list := field.Type
		if list.Kind() == reflect.Pointer {
			list = list.Elem()
		}
		if list.Kind() == reflect.Slice && list.Elem().Kind() == reflect.Struct {
			lines = append(lines, Keys(list.Elem(), tag, prefix+name+".")...)
		}
	}
	return lines
}

func kind(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Pointer:
		return kind(t.Elem())
	case reflect.Slice, reflect.Array, reflect.Map:
		return t.Kind().String() + " of " + kind(t.Elem())
	case reflect.Struct:
		if _, ok := t.FieldByName("Duration"); ok {
			return "time"
		} else if first := t.Field(0); first.Anonymous && first.Type.Kind() == reflect.Float64 {
			return "float64" // with a form for what is no number, such as a category
		}
	}
	return t.Kind().String()
}
