package mcp

import "runtime"

// growStack makes room for a tool call in one step. The SDK gives each message a new goroutine,
// whose stack would otherwise be copied several times, and each time with more frames on it.
//
//go:noinline
func growStack() {
	var frame [12 << 10]byte
	runtime.KeepAlive(&frame)
}
