package kriging

import (
	"fmt"
"os"
	"strconv"
)

func T(name string, v float64) float64 {
	if x, err := strconv.ParseFloat(os.Getenv("T_"+name), 64); err == nil {
		return x
	}
	return v
}

func (k *Kernel) String() string { return fmt.Sprintf("r %.2g w %.2g n %.1g", k.rate, k.weight, k.nugget) }
