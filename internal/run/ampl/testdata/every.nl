g3 1 1 0	# problem every
 4 3 1 1 1	# vars, constraints, objectives, ranges, eqns
 1 1	# nonlinear constraints, objectives
 0 0	# network constraints: nonlinear, linear
 2 2 2	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 1 0 1 0 0	# discrete variables: binary, integer, nonlinear (b,c,o)
 6 4	# nonzeros in Jacobian, gradients
 0 0	# max name lengths: constraints, variables
 1 0 0 0 0	# common exprs: b,c,o,c1,o1
S0 1 priority
1 5
S5 1 scale
0 0.5
V4 1 0
0 2
o2
v0
v1
C0
v4
C1
n0
C2
n0
O0 1
o54
3
o16
v4
o5
v1
n2
n0.25
d1
0 1.5
x2
0 0.5
1 2.4
r
2 7
4 1.5
0 -1 3
b
0 0 4
0 1 5
3
0 0 1
k3
2
3
5
J0 2
0 0
1 0
J1 2
0 1
2 -1
J2 2
2 1
3 1
G0 4
0 0
1 0
2 -1
3 2
