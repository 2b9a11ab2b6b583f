// Package bounds checks a box that a caller gave.
package bounds

import "fmt"

// Check returns an error that names the field, the index and the value at fault.
func Check(lowerName string, lower []float64, upperName string, upper []float64) error {
	return check(lowerName, lower, upperName, upper, false)
}

// CheckOpen is Check for a box whose lower bounds may be -Inf, and upper ones +Inf.
func CheckOpen(lowerName string, lower []float64, upperName string, upper []float64) error {
	return check(lowerName, lower, upperName, upper, true)
}

func check(lowerName string, lower []float64, upperName string, upper []float64, open bool) error {
	switch {
	case len(lower) != len(upper):
		return fmt.Errorf("%s has %d values and %s has %d, want as many of each", lowerName, len(lower), upperName, len(upper))
	case len(lower) == 0:
		return fmt.Errorf("%s and %s are empty, want at least one variable", lowerName, upperName)
	}
	for i, low := range lower {
		switch high := upper[i]; {
		case low-low != 0 && !(open && low < 0):
			return fmt.Errorf("%s[%d] is %v, want a finite number", lowerName, i, low)
		case high-high != 0 && !(open && high > 0):
			return fmt.Errorf("%s[%d] is %v, want a finite number", upperName, i, high)
		case low > high:
			return fmt.Errorf("%s[%d] is %v, above %s[%[2]d], which is %[5]v", lowerName, i, low, upperName, high)
		}
	}
	return nil
}

// CheckPoint returns an error unless x is in the box. It reads on from the name of x.
func CheckPoint(x, lower, upper []float64) error {
	if len(x) != len(lower) {
		return fmt.Errorf(" has %d values, want %d", len(x), len(lower))
	}
	for i, v := range x {
		if !(lower[i] <= v && v <= upper[i]) || v-v != 0 {
			return fmt.Errorf("[%d] is %v, outside the box from %v to %v", i, v, lower[i], upper[i])
		}
	}
	return nil
}
