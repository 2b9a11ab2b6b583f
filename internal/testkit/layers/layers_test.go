package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/peano-opt/peano"

// layers go from the top down. A package may import its own layer and those below, so only
// the first two know a test problem. A name that ends in /... has the packages under it too.
var layers = []struct{ name, packages string }{
	{"test support", "internal/testkit/..."},
	{"experiments", "cmd/opchar opchar gkls grishagin bbob internal/suite/..."},
	{"front ends", "cmd/peano examples/... internal/figure/... internal/run/ampl"},
	{"problems", "model fit/..."},
	{"drivers", "cluster gonumopt internal/run/program"},
	{"solvers of formulas", "separable branchbound"},
	{"the search", ". internal/hybrid/... internal/run/journal internal/run/health internal/run/outcome internal/run/sensitivity internal/run/version"},
	{"mathematics", "evolvent localtune characteristic interval formula internal/graph/..."},
	{"foundations", "internal/container/... internal/numeric/... internal/fixed internal/run/datafile internal/run/sides"},
}

// layerOf returns -1 for a package that is in none.
func layerOf(pkg string) int {
	for i, layer := range layers {
		if slices.ContainsFunc(strings.Fields(layer.packages), func(name string) bool {
			tree, all := strings.CutSuffix(name, "/...")
			return pkg == tree || all && strings.HasPrefix(pkg, tree+"/")
		}) {
			return i
		}
	}
	return -1
}

// imports returns each package's imports from this module, under all build tags. Tests may
// import anything.
func imports(t *testing.T) map[string][]string {
	root, all := os.DirFS("../../.."), map[string][]string{}
	require.NoError(t, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.HasPrefix(entry.Name(), ".")):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(root, name)
		require.NoError(t, err)
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		require.NoError(t, err)
		own := all[path.Dir(name)]
		for _, spec := range file.Imports {
			quoted, _ := strconv.Unquote(spec.Path.Value)
			if rest, ok := strings.CutPrefix(quoted+"/", module+"/"); ok {
				own = append(own, path.Clean(rest))
			}
		}
		all[path.Dir(name)] = own
		return nil
	}))
	return all
}

func TestImportsPointDown(t *testing.T) {
	all := imports(t)
	require.Contains(t, all["model"], ".")
	for pkg, imported := range all {
		from := layerOf(pkg)
		if !assert.NotEqual(t, -1, from, "%s is in no layer: add it here, and to docs/architecture.md", pkg) {
			continue
		}
		for _, other := range imported {
			if to := layerOf(other); to >= 0 {
				assert.LessOrEqual(t, from, to, "%s (%s) imports %s (%s)", pkg, layers[from].name, other, layers[to].name)
			}
		}
	}
}

// A front end that chose among the solvers would hold a rule about problems. The command has
// cluster for its workers.
func TestTheCommandSolvesThroughTheModel(t *testing.T) {
	for _, pkg := range imports(t)["cmd/peano"] {
		assert.NotContains(t, []string{"separable", "branchbound", "internal/graph"}, pkg)
	}
}
