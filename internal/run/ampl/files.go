package ampl

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/run/datafile"
)

// maxFile leaves room for the comments that a writer may put on each line.
const maxFile = 8 * formula.MaxText

// HasExtension reports whether a path ends in .nl.
func HasExtension(path string) bool { return strings.EqualFold(filepath.Ext(path), ".nl") }

// Path returns the file that a solver's argument stands for: AMPL leaves out the .nl.
func Path(stub string) string {
	if _, err := os.Stat(stub + ".nl"); err != nil && HasExtension(stub) {
		return stub
	}
	return stub + ".nl"
}

// Beside returns the path of an .nl file with another extension.
func Beside(path, extension string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + extension
}

// Read reads an .nl file, with the names in the .col and .row files beside it if there are any.
func Read(path string) (*Problem, error) {
	data, err := readFile(path, true)
	if err != nil {
		return nil, err
	}
	var texts [2]string
	var notes []string
	for i, extension := range []string{".col", ".row"} {
		if texts[i], err = readFile(Beside(path, extension), false); err != nil && !errors.Is(err, fs.ErrNotExist) {
			notes = append(notes, fmt.Sprintf("the %s file is not used: %v", extension, err))
		}
	}
	p, err := parse(data, texts[0], texts[1])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p.Notes = append(p.Notes, notes...)
	return p, nil
}

// readFile returns text as UTF-8, and a binary .nl file as it is.
func readFile(path string, mayBeBinary bool) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	var data strings.Builder
	if _, err := io.Copy(&data, io.LimitReader(file, maxFile+1)); err != nil {
		return "", err
	}
	text := data.String()
	if len(text) > maxFile {
		return "", fmt.Errorf("%s is above the limit of %d bytes", path, maxFile)
	} else if mayBeBinary && text != "" && strings.Contains("bBhHzZ", text[:1]) {
		return text, nil
	}
	if text, err = datafile.Unicode(text); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}
