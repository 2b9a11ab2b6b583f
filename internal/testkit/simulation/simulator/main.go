// Simulator runs package simulation.
package main

import (
	"os"

	"github.com/peano-opt/peano/internal/testkit/simulation"
)

func main() { simulation.Main(os.Args[1:]) }
