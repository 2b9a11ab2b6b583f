// Typecheck checks the types of the packages that "go list -deps -json" prints to its input.
// Unlike go vet, it compiles nothing. Its argument is the GOARCH of the list.
package main

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"path/filepath"
)

type listed struct {
	ImportPath, Dir string
	GoFiles         []string
	ImportMap       map[string]string
}

// importer has the packages that are checked, and the vendored names of the one in hand.
type importer struct {
	checked map[string]*types.Package
	renamed map[string]string
}

func (i importer) Import(path string) (*types.Package, error) {
	if renamed, ok := i.renamed[path]; ok {
		path = renamed
	}
	if p, ok := i.checked[path]; ok {
		return p, nil
	}
	return nil, os.ErrNotExist
}

func main() {
	log.SetFlags(0)
	positions, checked := token.NewFileSet(), map[string]*types.Package{"unsafe": types.Unsafe}
	for list := json.NewDecoder(os.Stdin); ; {
		var p listed
		if err := list.Decode(&p); err == io.EOF {
			return
		} else if err != nil {
			log.Fatal(err)
		} else if p.ImportPath == "unsafe" {
			continue
		}
		var files []*ast.File
		for _, name := range p.GoFiles {
			file, err := parser.ParseFile(positions, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
			if err != nil {
				log.Fatal(err)
			}
			files = append(files, file)
		}
		config := types.Config{Importer: importer{checked, p.ImportMap}, Sizes: types.SizesFor("gc", os.Args[1])}
		var err error
		if checked[p.ImportPath], err = config.Check(p.ImportPath, positions, files, nil); err != nil {
			log.Fatal(err)
		}
	}
}
