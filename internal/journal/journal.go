// Package journal keeps the trials of a search in a file that survives a crash.
package journal

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// Journal is an open, locked file.
type Journal struct{ file *os.File }

// Open opens or makes a journal, and returns its trials. The problem is described by
// lines of a word and then values, which an existing journal must match. check
// refuses a trial that does not belong. After an error the file is as it was.
func Open(path string, problem []string, check func(Record) error) (*Journal, []Record, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, nil, fmt.Errorf("journal: %w", err)
	}
	j := &Journal{file}
	records, err := j.load(append([]string{magic + version}, problem...), check)
	if err != nil {
		file.Close()
		return nil, nil, fmt.Errorf("journal %s: %w", path, err)
	}
	return j, records, nil
}

var errInUse = errors.New("another run is using it")

func (j *Journal) load(header []string, check func(Record) error) ([]Record, error) {
	if info, err := j.file.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, errors.Join(errors.New("it is no regular file"), err)
	}
	if err := lock(j.file); err != nil {
		return nil, err
	}
	// The start is read first, so that a large file of another kind is refused quickly.
	start, err := io.ReadAll(io.LimitReader(j.file, 64))
	if err != nil {
		return nil, err
	}
	if head := strings.TrimPrefix(string(start), "\ufeff"); !strings.HasPrefix(head, magic) && !strings.HasPrefix(magic, head) {
		return nil, errors.New("it is not a journal: choose another name")
	}
	rest, err := io.ReadAll(j.file)
	if err != nil {
		return nil, err
	}
	text, fresh := string(start)+string(rest), strings.Join(header, "\n")+"\n"
	if strings.HasPrefix(fresh, text) {
		// It is new, or a crash cut its header short.
		err := j.write(fresh[len(text):])
		syncFolder(filepath.Dir(j.file.Name()))
		return nil, err
	}

	lines := strings.Split(strings.ReplaceAll(strings.TrimPrefix(text, "\ufeff"), "\r\n", "\n"), "\n")
	for i, want := range header {
		switch {
		case i == 0 && lines[0] != want:
			return nil, fmt.Errorf("it has format %.10q, and this release reads format %s: use a later one", strings.TrimPrefix(lines[0], magic), version)
		case i >= len(lines)-1:
			return nil, errors.New("its header is cut short, and it holds no trial: remove it")
		case lines[i] != want:
			return nil, fmt.Errorf("it belongs to another problem: line %d is\n  %.300s\nand this problem has\n  %.300s", i+1, lines[i], want)
		}
	}
	var records []Record
	for i := len(header); i < len(lines); i++ {
		record, err := parseRecord(lines[i])
		last := i == len(lines)-1
		switch {
		case strings.TrimSpace(lines[i]) == "" && !last:
			continue
		case err != nil && last:
			return records, j.truncate(int64(strings.LastIndexByte(text, '\n') + 1))
		case err == nil:
			err = check(record)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w; remove that line to go on without it", i+1, err)
		}
		records = append(records, record)
	}
	return records, j.write("\n") // the last trial lacks only this
}

// truncate drops a torn last line.
func (j *Journal) truncate(size int64) error {
	if _, err := j.file.Seek(size, io.SeekStart); err != nil {
		return err
	}
	return j.file.Truncate(size)
}

func (j *Journal) write(text string) error {
	if _, err := j.file.WriteString(text); err != nil {
		return err
	}
	return j.file.Sync()
}

// syncFolder makes a new file's name durable, where the system allows that.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
}

// Append returns once the trials are on the disk.
func (j *Journal) Append(records []Record) error {
	var lines strings.Builder
	for _, r := range records {
		lines.WriteString(r.line())
	}
	if err := j.write(lines.String()); err != nil {
		return fmt.Errorf("journal: %w", err)
	}
	return nil
}

// Close frees the lock.
func (j *Journal) Close() error { return j.file.Close() }
