#!/bin/sh
# Simulates a PI controller with gains $1 and $2 on three lags in a row.
# Prints the error of its step response, and its overshoot beyond 5%.
LC_ALL=C awk -v kp="$1" -v ki="$2" 'BEGIN {
	print "simulating kp =", kp, "ki =", ki
	dt = 0.02
	for (t = 0; t < 30; t += dt) {
		miss = 1 - c
		sum += miss * dt
		a += (kp * miss + ki * sum - a) * dt
		b += (a - b) * dt
		c += (b - c) * dt
		error += t * miss * miss * dt
		if (c > peak) peak = c
	}
	printf "%.17g %.17g\n", error, peak - 1.05
}'
