package manual

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const root = "../../.."

func read(t *testing.T, name string) string {
	content, err := os.ReadFile(filepath.Join(root, name))
	require.NoError(t, err)
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

func find(t *testing.T, pattern, text string) []string {
	found := regexp.MustCompile(pattern).FindStringSubmatch(text)
	require.NotNil(t, found, pattern)
	return found[1:]
}

func run(t *testing.T, name string, args ...string) string {
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = root
	var stderr strings.Builder
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	return string(output)
}

func TestGoExample(t *testing.T) {
	source := find(t, "(?s)```go\n(.*?)```", read(t, "README.md"))[0]
	path := filepath.Join(t.TempDir(), "main.go")
	require.NoError(t, os.WriteFile(path, []byte(source), 0o644))
	assert.Equal(t, find(t, "// Output: (.*\n)", source)[0], run(t, "go", "run", path))
}

// In the output that the README shows, … stands for any text.
func TestHeadlineFiguresAreThoseOfTheResults(t *testing.T) {
	readme := read(t, "README.md")
	for _, c := range []struct{ quoted, file, source string }{
		{`(?s)needs ([\d.]+) of the trials.*?That is ([\d.]+) beside`, "results/standard.md", `geometric mean \|  \|  \|  \| ([\d.]+) \|  \| ([\d.]+)`},
		{`calls a variable \| (\S+) and (\S+)`, "results/bbob.md", `\| default(?: \| [^|]*){2} \| \S+ \S+ (\S+) (\S+)`},
		{`for each budget: (\S+) and (\S+)`, "results/bbob.md", `\| best single method(?: \| [^|]*){2} \| \S+ \S+ (\S+) (\S+)`},
		{`(\S+) and (\S+) of the peer's`, "results/mixed.md", `\| all \| \d+ \| (\S+), \S+ (\S+)`},
		{`1000 calls \| (\S+) and (\S+) \| TPE (\S+), and NSGA-II (\S+)`, "results/fronts.md", `(?s)\| peano \| (\S+), \S+ (\S+).*?\| TPE \| (\S+),.*?NSGA-II, 20 \| \S+ \S+ (\S+)`},
		{`no start \| (\d+) \|\D+(\d+)\D+(\d+)`, "results/fit.md", `of 27 \| \d+ \| (\d+) \| (\d+) \| \d+ \| (\d+)`},
		{`(\d+ of \d+), in a median of ([\d.]+) ms`, "docs/certified.md", `(\d+ of \d+) certified.*median ([\d.]+) ms`},
	} {
		assert.Equal(t, find(t, c.source, read(t, c.file)), find(t, c.quoted, readme), c.quoted)
	}
}

func TestPeersTableIsThatOfTheResults(t *testing.T) {
	readme := read(t, "README.md")
	for _, c := range []struct{ row, file, class, peer string }{
		{"GKLS and Grishagin functions", "standard", "all nine", "mlsl"},
		{"the same", "standard", "all nine", "direct"},
		{"classic problems", "classic", "up to 10 variables", "mlsl"},
		{"those of them held out", "classic", "held out, up to 10", "mlsl"},
		{"constrained problems", "constrained", "constrained", "slsqp"},
	} {
		results := read(t, "results/"+c.file+".md")
		summary := func(method string) string {
			return strings.Join(find(t, c.class+` \| `+method+` \| (\d+ of \d+) \| \d+ \| (\d+)`, results), ", in ")
		}
		cells := find(t, `\n\| \[?`+c.row+`[^|]*\| (.*?) ?\| (\w+).*: (.*) \| (.*) \|`, readme)
		if c.row != "the same" {
			assert.Equal(t, summary("default"), cells[0], c.row)
		}
		both := find(t, c.class+` \| `+c.peer+`(?: \| \d+){3} \| (\d+) \| (\d+)`, results)
		assert.Equal(t, []string{strings.ToUpper(c.peer), summary(c.peer), strings.Join(both, " against ")}, cells[1:], c.row)
	}
}

func TestLinksLeadToFiles(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(root, "docs/*.md"))
	require.NoError(t, err)
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		name, err := filepath.Rel(root, page)
		require.NoError(t, err)
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`).FindAllStringSubmatch(codeBlock.ReplaceAllString(read(t, name), ""), -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(page), link[1]))
			assert.NoError(t, err, name)
		}
	}
}
