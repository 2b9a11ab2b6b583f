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
	for _, page := range []string{"choosing", "variables", "constraints", "command", "formulas", "formats", "default-method"} {
		t.Run(page, func(t *testing.T) {
			dir := t.TempDir()
			require.NoError(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(root, "examples"))))
			block := find(t, "(?s)```console\n\\$ (.*?)\n```", read(t, "docs/"+page+".md"))[0]
			for example := range strings.SplitSeq(block, "\n$ ") {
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
