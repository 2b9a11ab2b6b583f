package journal

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"
)

// memoryLimit returns the least of the limits of the process, its control groups and the machine.
func memoryLimit() uint64 {
	limit := uint64(math.MaxUint64)
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) == nil {
		unit := uint64(machine.Unit)
		limit = min(uint64(machine.Totalram)*unit, groupLimit(os.DirFS("/"))) + uint64(machine.Totalswap)*unit
	}
	for _, resource := range []int{syscall.RLIMIT_AS, syscall.RLIMIT_DATA} {
		var own syscall.Rlimit
		if syscall.Getrlimit(resource, &own) == nil {
			limit = min(limit, own.Cur)
		}
	}
	return limit
}

// groupLimit returns the least memory that a control group of the process allows, or one above it.
func groupLimit(root fs.FS) uint64 {
	limit := uint64(math.MaxUint64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(line, ":")
		file, ok := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller] // versions 2 and 1
		for group = path.Clean("/" + group); ok; group, ok = path.Dir(group), group != "/" {
			text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", controller, group, file))
			if bytes, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
				limit = min(limit, bytes)
			}
		}
	}
	return limit
}
