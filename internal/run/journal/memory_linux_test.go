package journal

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestTheTightestControlGroupLimitsMemory(t *testing.T) {
	for want, files := range map[uint64]map[string]string{
		math.MaxUint64: {},
		4000: {
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/memory.max":          "8000\n",
			"sys/fs/cgroup/job/memory.max":      "4000\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n",
		},
		5000: {
			"proc/self/cgroup":                           "3:cpu,cpuacct:/other\n2:memory:/job\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "5000\n",
		},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		assert.Equal(t, want, groupLimit(root))
	}
}
