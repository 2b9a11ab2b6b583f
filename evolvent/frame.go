package evolvent

import "math/bits"

// frame is the orientation of the curve inside one cube. A digit in base 2^dim
// picks one of the cube's corners, each a cube of half the side.
//
// Sign vectors are bit masks, with axis 0 as the highest of dim bits.
type frame struct {
	dim    uint
	axis   uint   // the axis that is exchanged with axis 0
	mirror uint32 // the axes that are reflected
}

func (f frame) lastDigit() uint32 { return 1<<f.dim - 1 }

func (f frame) exchange(mask uint32) uint32 {
	first, other := f.dim-1, f.dim-1-f.axis
	differ := (mask>>first ^ mask>>other) & 1
	return mask ^ differ<<first ^ differ<<other
}

// corner returns the axes along which the digit's cube is the upper half.
func (f frame) corner(digit uint32) uint32 { return f.exchange(digit^digit>>1) ^ f.mirror }

// digit is the inverse of corner.
func (f frame) digit(corner uint32) uint32 {
	digit := f.exchange(corner ^ f.mirror)
	for shift := 1; shift < 32; shift *= 2 {
		digit ^= digit >> shift // undoes the Gray code
	}
	return digit
}

// enter returns the orientation inside the digit's cube.
func (f frame) enter(digit uint32) frame {
	if f.dim == 1 {
		return f
	}
	entry, axis := digit^digit>>1, f.dim-1
	switch digit {
	case 0:
	case f.lastDigit():
		entry |= 1
	default:
		// The lowest bit that differs from the digit's last.
		bit := uint(bits.TrailingZeros32(digit ^ -(digit & 1)))
		axis -= bit
		entry ^= (^digit&1)<<bit ^ 1
	}
	switch axis {
	case 0:
		axis = f.axis
	case f.axis:
		axis = 0
	}
	return frame{f.dim, axis, f.mirror ^ f.exchange(entry)}
}
