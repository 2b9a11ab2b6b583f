// Package simulation is the outside program of the command's tests. It is built apart from
// the test binary, which takes many times longer to start.
package simulation

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"time"
)

// Noise is the standard deviation that the mode "noisy" adds to Bowl.
const Noise = 0.1

// pace is the least time that a call takes, so that a test can kill a run in the middle.
const pace = 8 * time.Millisecond

// Waves is the objective of all modes but "noisy".
func Waves(x, y float64) float64 { return math.Sin(7*x)*math.Cos(5*y) + x }

// Bowl has the least value 1.
func Bowl(x, y float64) float64 { return 1 + 10*((x-0.3)*(x-0.3)+(y-0.6)*(y-0.6)) }

// AppendLine adds a line to a file that other processes may write too.
func AppendLine(path, line string) {
	if file, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644); err == nil {
		fmt.Fprintln(file, line)
		file.Close()
	}
}

// Main takes the arguments MODE CALLS X Y. It notes its call in the file CALLS, and behaves
// as its mode says.
func Main(args []string) {
	mode, calls := args[0], args[1]
	if mode == "beat" { // the child of a program that hangs
		for range 3000 {
			AppendLine(calls, "beat")
			time.Sleep(10 * time.Millisecond)
		}
		return
	}
	time.Sleep(pace)
	AppendLine(calls, fmt.Sprint(args[2], " ", args[3], " by ", os.Getppid()))
	x, _ := strconv.ParseFloat(args[2], 64)
	y, _ := strconv.ParseFloat(args[3], 64)
	switch mode {
	case "broken":
		fmt.Fprintln(os.Stderr, "no licence server")
		os.Exit(7)
	case "hangs":
		_ = exec.Command(os.Args[0], "beat", calls+".child").Run()
	case "constrained":
		fmt.Printf("meshing\r\n%v %v\r\n", Waves(x, y), 0.3-x)
		return
	case "noisy": // seeded by the number of calls so far
		content, _ := os.ReadFile(calls)
		draws := rand.New(rand.NewPCG(uint64(bytes.Count(content, []byte("\n"))), 0))
		fmt.Println(Bowl(x, y) + Noise*draws.NormFloat64())
		return
	case "slow":
		time.Sleep(100 * time.Millisecond)
	}
	fmt.Println(Waves(x, y))
}
