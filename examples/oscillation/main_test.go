package main

func Example() {
	main()
	// Output: amplitude 2.5, decay 0.4, frequency 13.0, phase 0.8
}
