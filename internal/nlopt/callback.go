//go:build nlopt

package nlopt

import "C"

import (
	"runtime/cgo"
	"slices"
	"unsafe"
)

//export peanoCallback
func peanoCallback(n C.unsigned, x *C.double, handle C.ulong) C.double {
	f := cgo.Handle(handle).Value().(func([]float64) float64)
	return C.double(f(slices.Clone(unsafe.Slice((*float64)(unsafe.Pointer(x)), n))))
}
