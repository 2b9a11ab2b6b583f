// Package journal keeps the trials of a search in a file that survives a crash.
package journal

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// leastExpansion is the fewest bytes of memory that a resumed search takes for a byte of
// its journal. Most take several times that, but a higher figure could refuse one that fits.
const leastExpansion = 2

// usableMemory returns the bytes that the process may use, or math.MaxUint64 if that is unknown.
var usableMemory = memoryLimit

// Journal is an open, locked file.
type Journal struct {
	file      *os.File
	size      int64  // of the whole lines on the disk
	unsaved   []byte // the lines that follow them, after a write has failed
	version   string
	versionAt int64
}

// Line is the place of a trial in the file.
type Line struct{ start, end int64 }

// Open opens or makes a journal, and returns its trials. The problem is described by
// lines of a word and then values, which an existing journal must match. check
// refuses a trial that does not belong. After an error the file is as it was.
func Open(path string, problem []string, check func(Record) error) (*Journal, []Record, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, nil, fmt.Errorf("journal: %w", err)
	}
	j := &Journal{file: file, version: version, versionAt: int64(len(magic))}
	if h, err := parseHeader(problem); err == nil && h.marked() {
		j.version = versionMarked
	}
	records, err := j.load(append([]string{magic + j.version}, problem...), check)
	if err != nil {
		file.Close()
		return nil, nil, fmt.Errorf("journal %s: %w", path, err)
	}
	return j, records, nil
}

var errInUse = errors.New("another run is using it")

// InUse reports whether a run has the journal open. It holds the lock for a moment, which a run
// that is just starting waits out.
func InUse(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return errors.Is(lock(file), errInUse)
}

// awaitLock waits a little: a program that a killed run was just starting holds the lock
// until it has started.
func (j *Journal) awaitLock() (err error) {
	const tries, pause = 25, 20 * time.Millisecond
	for range tries {
		if err = lock(j.file); !errors.Is(err, errInUse) {
			break
		}
		time.Sleep(pause)
	}
	return err
}

func (j *Journal) load(header []string, check func(Record) error) ([]Record, error) {
	if info, err := j.file.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, errors.Join(errors.New("it is no regular file"), err)
	}
	if err := j.awaitLock(); err != nil {
		return nil, err
	}
	size, err := j.file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	if err := checkText(j.file); err != nil {
		return nil, err
	}
	fresh := strings.Join(header, "\n") + "\n"
	start, err := io.ReadAll(io.NewSectionReader(j.file, 0, int64(len(fresh))))
	switch head := strings.TrimPrefix(string(start), byteOrderMark); {
	case err != nil:
		return nil, err
	case !strings.HasPrefix(head, magic) && !strings.HasPrefix(magic, head):
		return nil, errors.New("it is not a journal: choose another name")
	case checkSize(size) != nil:
		return nil, checkSize(size)
	case size <= int64(len(fresh)) && strings.HasPrefix(fresh, string(start)):
		// It is new, or a crash cut its header short.
		j.size, j.unsaved = size, []byte(fresh[size:])
		err := j.save()
		syncFolder(filepath.Dir(j.file.Name()))
		return nil, err
	}

	found, err := read(io.NewSectionReader(j.file, 0, size), header, check)
	if other, ok := errors.AsType[*OtherProblem](err); ok {
		lines, length := firstLines(io.NewSectionReader(j.file, 0, size))
		var damaged error
		if other.Found, damaged = parseHeader(lines[1:]); damaged == nil && length == size {
			// It has no trial to lose, as after a first run whose output could not be read.
			j.unsaved = []byte(fresh)
			return nil, errors.Join(j.file.Truncate(0), j.save())
		}
		other.Wanted, _ = parseHeader(header[1:])
	}
	if err != nil {
		return nil, err
	}
	j.size, j.version, j.versionAt = found.size, found.version, found.versionAt
	if found.unended {
		j.unsaved = []byte("\n")
		return found.records, j.save()
	}
	return found.records, j.file.Truncate(j.size) // drops a torn last line
}

func checkSize(size int64) error {
	if memory := usableMemory(); uint64(size) > memory/leastExpansion {
		return fmt.Errorf("it has %d MiB, and its trials cannot fit in the %d MiB of memory that this process may use: "+
			"allow it more, or keep a copy and remove trials from this one", size>>20, memory>>20)
	}
	return nil
}

// save writes the unsaved lines. If it cannot, the next try writes over what it left.
func (j *Journal) save() error {
	if _, err := j.file.WriteAt(j.unsaved, j.size); err != nil {
		return err
	}
	if err := j.file.Sync(); err != nil {
		return err
	}
	j.size, j.unsaved = j.size+int64(len(j.unsaved)), j.unsaved[:0]
	return nil
}

// syncFolder makes a new file's name durable, where the system allows that.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
}

// Append returns once the trials are on the disk. After an error they are kept, and
// written with the next ones, or by Close.
func (j *Journal) Append(records []Record) (lines []Line, err error) {
	for _, r := range records {
		start := j.size + int64(len(j.unsaved))
		j.unsaved = append(j.unsaved, r.line()...)
		lines = append(lines, Line{start, j.size + int64(len(j.unsaved))})
	}
	if j.version == version && slices.ContainsFunc(records, Record.marked) {
		if _, err = j.file.WriteAt([]byte(versionMarked), j.versionAt); err == nil {
			j.version = versionMarked
		}
	}
	if err = errors.Join(err, j.save()); err != nil {
		return lines, fmt.Errorf("journal: %w", err)
	}
	return lines, nil
}

// Remove takes out lines that Append gave, in the order given. One that other trials
// follow becomes blank, so that no crash can lose those.
func (j *Journal) Remove(lines []Line) error {
	err := j.save()
	for _, line := range slices.Backward(lines) {
		switch {
		case err != nil:
		case line.end == j.size:
			if err = j.file.Truncate(line.start); err == nil {
				j.size = line.start
			}
		default:
			_, err = j.file.WriteAt(bytes.Repeat([]byte(" "), int(line.end-line.start-1)), line.start)
		}
	}
	if err = errors.Join(err, j.file.Sync()); err != nil {
		return fmt.Errorf("journal: %w", err)
	}
	return nil
}

// Close frees the lock.
func (j *Journal) Close() (err error) {
	if len(j.unsaved) > 0 {
		err = j.save()
	}
	return errors.Join(err, j.file.Close())
}
