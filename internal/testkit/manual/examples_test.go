package manual

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A page's first console block is run in an empty folder that has the examples. A command
// goes on past a backslash or an open quote. The output may be cut short, and … is any text.
func TestPagesOpenWithRealOutput(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the examples need sh")
	}
	bin := t.TempDir()
	run(t, "go", "build", "-o", bin, "./cmd/peano")
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	pages := []string{"README.md"}
	for name := range strings.FieldsSeq("choosing variables constraints command formulas formats default-method report") {
		pages = append(pages, "docs/"+name+".md")
	}
	for _, page := range pages {
		t.Run(page, func(t *testing.T) {
			dir := t.TempDir()
			for _, folder := range []string{"examples", "fit/testdata"} {
				require.NoError(t, os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(root, folder))))
			}
			var blocks []string
			for _, found := range regexp.MustCompile("(?s)```console\n\\$ (.*?)\n```").FindAllStringSubmatch(read(t, page), -1) {
				if blocks == nil || page == "README.md" {
					blocks = append(blocks, found[1])
				}
			}
			for example := range strings.SplitSeq(strings.Join(blocks, "\n$ "), "\n$ ") {
				parts := find(t, `(?s)^((?:'[^']*'|\\\n|[^'\n])+)\n(.+)`, example)
				cmd := exec.CommandContext(t.Context(), "sh", "-c", parts[0])
				cmd.Dir = dir
				output, err := cmd.CombinedOutput()
				require.NoError(t, err, string(output))
				assert.Regexp(t, "(?s)^"+strings.ReplaceAll(regexp.QuoteMeta(parts[1]), "…", ".*")+"\n", string(output))
			}
		})
	}
}

// A page's first Go block is the body of an Example function, whose output go test checks.
func TestPagesOpenWithCheckedGo(t *testing.T) {
	for page, file := range map[string]string{"model": "model/example_test.go", "categories": "example_test.go", "noise": "example_test.go"} {
		block := find(t, "(?s)```go(\n.*?)\n```", read(t, "docs/"+page+".md"))[0]
		assert.Contains(t, read(t, file), "() {"+strings.ReplaceAll(block, "\n", "\n\t")+"\n}", page)
	}
}
