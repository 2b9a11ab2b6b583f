// Package peano finds the global minimum of a function over a box, deterministically. It
// needs only the function's values, and uses a gradient if there is one.
//
// Describe the function and the box, which is the ranges of its variables, in a [Problem],
// and call [Minimize]. A trial is the function's evaluation at one point. The zero
// [Settings] are usable; the one to think about is MaxTrials, the number of trials
// that you can afford.
//
// A problem may have constraints, noise or several objectives, and variables that are
// integers, categories or unbounded. Trials may run in parallel, fail, and be kept in a
// journal. To drive a search yourself, see [Search].
//
// The box is mapped onto [0, 1] by a Peano curve, and searched along it. No search
// from values alone can prove that its answer is the global minimum: the [Status]
// says why the search stopped, and no more. For a formula, package branchbound gives a
// proof, and package separable takes it apart first. Package model states a problem with
// names and formulas and chooses among these, and package fit fits a model to data.
package peano
