package main

func Example() {
	main()
	// Output: shell 13/16, head 7/16, radius 42.1, length 176.6: cost 6060
}
