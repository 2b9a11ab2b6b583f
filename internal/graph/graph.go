// Package graph is a formula as a directed acyclic graph, with its values,
// enclosures and derivatives. No function here recurses, so a graph may be as deep
// as it is large.
package graph

import (
	"math/big"
	"sync"

	"github.com/peano-opt/peano/interval"
)

// Op is the operation of a vertex.
type Op uint8

// The operations, by their number of operands.
const (
	Variable Op = iota
	Constant

	Neg
	Pown // a whole power, which allows a negative base
	Sqrt
	Exp
	Log
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Abs
	Erf
	Erfc
	Gamma
	Lgamma // log |Γ|
	Log1p
	Expm1
	Cbrt
	Asinh
	Acosh
	Atanh
	Floor
	Ceil
	Round     // halves go away from 0
	RoundEven // halves go to the even number
	Trunc
	Whole // its operand, and undefined unless that is whole
	Holds // 1 if its operand, a Compare, is among the Signs B, and else 0
	Index // its whole operand, and undefined unless that is from 1 to B

	Add
	Sub
	Mul
	Div
	Pow
	Min
	Max
	Hypot
	Compare // the sign of A - B

	// C is a step, or made of steps, so nothing has a derivative by it.
	If    // A where C is 1, and B where it is 0; the other may be undefined
	Mod   // A - B·C, where C is floor(A/B)
	Atan2 // the angle of the point (B, A), where C is the sign of A
)

var opNames = [...]string{
	Sqrt: "sqrt", Exp: "exp", Log: "log", Sin: "sin", Cos: "cos", Tan: "tan", Asin: "asin", Acos: "acos", Atan: "atan",
	Sinh: "sinh", Cosh: "cosh", Tanh: "tanh", Abs: "abs", Add: " + ", Sub: " - ", Mul: "*", Div: "/", Pow: "^", Min: "min", Max: "max",
	Erf: "erf", Erfc: "erfc", Gamma: "gamma", Lgamma: "lgamma", Log1p: "log1p", Expm1: "expm1", Cbrt: "cbrt", Asinh: "asinh", Acosh: "acosh", Atanh: "atanh",
	Floor: "floor", Ceil: "ceil", Round: "round", RoundEven: "rint", Trunc: "trunc", Hypot: "hypot", Compare: "sign", If: "if", Mod: "mod", Atan2: "atan2",
}

// Name returns the name of a function, or the sign of an operator.
func (op Op) Name() string { return opNames[op] }

// ID numbers a vertex. The variables come first, and operands before their uses.
type ID = int32

// Node is a vertex. B is the exponent of Pown, the number that Holds and Index take, and
// the place of a Constant in the graph's list of them.
type Node struct {
	Op      Op
	A, B, C ID
}

// Operands returns the first count of all as the node's operands.
func (n Node) Operands() (all [3]ID, count int) {
	switch {
	case n.Op >= If:
		count = 3
	case n.Op >= Add:
		count = 2
	case n.Op >= Neg:
		count = 1
	}
	return [3]ID{n.A, n.B, n.C}, count
}

// Number is a real constant.
type Number struct {
	Value     float64
	Enclosure interval.Interval
	// Exact is the number, if it is a short fraction but no float64.
	Exact *big.Rat
}

// Graph is a function of some variables. It never changes, and is safe for
// concurrent use. It has no exported field, so that a public type can be made of it.
type Graph struct {
	variables []string
	nodes     []Node
	constants []Number
	root      ID
	named     map[string]ID
	discrete  map[ID]bool // the exponents that WithIntegers found
	piecewise bool
	scratch   sync.Pool // of *tape
}

// Dim returns the number of variables.
func (g *Graph) Dim() int { return len(g.variables) }

// Variables returns the names, which must not be changed.
func (g *Graph) Variables() []string { return g.variables }

// Nodes returns the vertices, which must not be changed. All but variables lead to the root.
func (g *Graph) Nodes() []Node { return g.nodes }

// Root returns the vertex of the function's value.
func (g *Graph) Root() ID { return g.root }

// Named returns the vertex of a variable or a named value that the function uses.
func (g *Graph) Named(name string) (ID, bool) {
	id, ok := g.named[name]
	return id, ok
}

// Number returns the value of a Constant node.
func (g *Graph) Number(n Node) Number { return g.constants[n.B] }

// UsedVariables reports for each variable whether the function mentions it.
func (g *Graph) UsedVariables() []bool {
	used := make([]bool, g.Dim())
	for i, uses := range g.Uses()[:g.Dim()] {
		used[i] = uses > 0
	}
	return used
}

// Uses counts the operands that each vertex is, with one more for the root.
func (g *Graph) Uses() []int32 {
	uses := make([]int32, len(g.nodes))
	uses[g.root]++
	for _, n := range g.nodes {
		operands, count := n.Operands()
		for _, id := range operands[:count] {
			uses[id]++
		}
	}
	return uses
}
