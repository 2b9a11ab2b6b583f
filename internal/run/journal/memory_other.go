//go:build !linux

package journal

import "math"

// memoryLimit knows no limit here, where swap space may grow as it is needed.
func memoryLimit() uint64 { return math.MaxUint64 }
